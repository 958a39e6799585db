// What the call log adds to a call. Run `npm run build` first.
// Calls go straight to the service, because the SDK's own time would hide the difference.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

// From the source, because the build keeps none of these apart.
const require = createRequire(import.meta.url);
require('esbuild-register');
const { Engine } = require('../lib/engine/engine');
const { EMPTY_PROJECT } = require('../lib/engine/snapshot');
const { Usage } = require('../lib/engine/usage');
const { CallLog } = require('../lib/service/call-log');
const { Service } = require('../lib/service/service');
const { MEMORY } = require('../lib/storage/memory');

const PROCESSES = 5;
const ROUNDS = 200;
const CALLS = 150;

/** A length-delimited protobuf field of under 128 bytes. */
function field(number, ...parts) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.of((number << 3) | 2, content.length), content]);
}

const DATABASE = 'projects/p/databases/(default)';
const NAME = `${DATABASE}/documents/c/a`;
const REQUESTS = {
  Commit: [field(1, DATABASE), field(2, field(1, field(1, NAME)))],
  BatchGetDocuments: [field(1, DATABASE), field(2, NAME)],
  RunQuery: [field(1, `${DATABASE}/documents`), field(2, field(2, field(2, 'c')))],
};

function removeLog() {
  const record = { method: '', setSubject() {}, setQuery() {}, finish() {} };
  CallLog.prototype.begin = () => record;
  Usage.prototype.onTab = (_, action) => action();
}

/** Microseconds for a call, in the quickest round. */
async function measure(service, method) {
  const request = Buffer.concat(REQUESTS[method]);
  const call = () =>
    new Promise((resolve, reject) => {
      const finish = (error) => (error ? reject(error) : resolve());
      const peer = { header: () => undefined, send: () => true, finish };
      service.open(`/google.firestore.v1.Firestore/${method}`, peer).receive(request);
    });
  let best = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    for (let count = 0; count < CALLS; count++) await call();
    best = Math.min(best, ((performance.now() - start) * 1000) / CALLS);
  }
  return best;
}

const mode = process.argv[2];
if (mode) {
  if (mode === 'without') removeLog();
  const service = new Service(
    new Engine('p', { limits: {}, databases: new Map() }, EMPTY_PROJECT, MEMORY),
  );
  const times = {};
  for (const method of Object.keys(REQUESTS)) times[method] = await measure(service, method);
  console.log(JSON.stringify(times));
} else {
  const best = { with: {}, without: {} };
  for (let count = 0; count < PROCESSES; count++) {
    for (const [each, times] of Object.entries(best)) {
      const output = execFileSync(process.execPath, [fileURLToPath(import.meta.url), each]);
      for (const [method, micros] of Object.entries(JSON.parse(output))) {
        times[method] = Math.min(times[method] ?? Infinity, Number(micros.toFixed(2)));
      }
    }
  }
  console.log('Microseconds for a call, with and without the log:');
  console.table(best);
}
