// Repeats work that should leave nothing behind, and fails if the heap, the file of a disk store, the
// open handles or the temporary folder go on growing.
//
//   npm run soak -- [part of a name]
import { once } from 'node:events';
import * as fs from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectEmulator, startEmulator } from '../dist/index.js';
import { wireClient } from './support/wire.mjs';

const MIB = 1024 * 1024;
const SAMPLES = 10;
/** Caches and the history have filled by this sample, and growth counts from it. */
const WARM = 4;
/** A file keeps its greatest size, which depends on how long the garbage collector once waited. */
const ALLOWED = { heap: MIB, file: 3 * MIB };

process.env.METADATA_SERVER_DETECTION = 'none';
const temporary = fs.mkdtempSync(join(tmpdir(), 'embedded-firestore-soak-'));
process.env.TMPDIR = temporary;

const DATABASE = 'projects/demo-test/databases/(default)';
const TEXT = 'x'.repeat(200);
const SEED = { c: Array.from({ length: 100 }, (_, n) => ({ id: `d${n}`, n, text: TEXT })) };

const overwrite = (count, n) => ({
  database: DATABASE,
  writes: Array.from({ length: count }, (_, id) => ({
    update: {
      name: `${DATABASE}/documents/c/d${id}`,
      fields: { n: { integerValue: n }, text: { stringValue: TEXT } },
    },
  })),
});

/** Resolves once it has its first snapshot. */
const listen = (query) =>
  new Promise((resolve, reject) => {
    const unsubscribe = query.onSnapshot(() => resolve(unsubscribe), reject);
  });

/** One emulator, with an index and a listener to keep up. `prepare` gives the step to repeat. */
const onOne = (store, prepare) => async () => {
  const emulator = await startEmulator({ store, seed: SEED, limits: { historyBytes: MIB } });
  const [db, client] = [emulator.firestore(), wireClient(emulator)];
  const unsubscribe = await listen(db.collection('c').orderBy('n').limit(1));
  const write = (count, n) => client.ask('Commit', overwrite(count, n));
  return {
    step: await prepare({ emulator, db, write, client }),
    async close() {
      unsubscribe();
      client.close();
      await emulator.stop();
    },
  };
};

const overwrites =
  ({ write }) =>
  (n) =>
    write(100, n);

const resets =
  ({ emulator, db, write }) =>
  async (n) => {
    await write(5, n);
    await db.runTransaction((t) => t.get(db.doc('c/d1')), { readOnly: true });
    await emulator.reset();
  };

async function restores({ emulator, write }) {
  const kept = [await emulator.snapshot()];
  await write(50, -1);
  kept.push(await emulator.snapshot());
  return async (n) => {
    await write(20, n);
    const passing = await emulator.snapshot();
    await write(10, -n);
    await emulator.restore(passing);
    if (n % 2 === 0) await passing.release();
    await (n % 10 === 0 ? emulator.reset() : emulator.restore(kept[1]));
  };
}

/** As a shared emulator sees a run of test files. */
const projects =
  ({ emulator, client }) =>
  async (n) => {
    const projectId = `project-${n}`;
    await client.ask('Load', { start: { projectId, open: {} } }, { finish: {} });
    const db = emulator.firestore({ projectId });
    await db.doc('c/new').set({ n });
    await db.collection('c').where('n', '==', 1).orderBy('text').get();
    await db.terminate();
    await client.ask('CloseProject', { projectId });
  };

/** Each is stopped with a listener and a transaction open. */
async function lifetime(n) {
  const emulator = await startEmulator({ store: n % 5 === 0 ? 'disk' : 'memory', seed: SEED });
  const remote = n % 7 === 0 ? await connectEmulator({ host: emulator.host }) : undefined;
  const db = remote?.firestore() ?? emulator.firestore({ transport: n % 3 ? 'direct' : 'socket' });
  const query = db.collection('c').orderBy('n').limit(1);
  const unsubscribe = await listen(query);
  await db.runTransaction(async (t) => t.set(db.doc('c/new'), (await t.get(query)).docs[0].data()));
  await db.runTransaction((t) => t.get(query), { readOnly: true });
  await emulator.snapshot();
  if (n % 11 === 0) {
    // Not fetch(), which keeps a pool for every port that it has seen.
    const [response] = await once(get(`${emulator.url}/v1/${DATABASE}/documents/c`), 'response');
    await response.toArray();
  }
  if (n % 2 === 0) unsubscribe();
  await remote?.stop();
  await emulator.stop();
}

const SOAKS = [
  ...['memory', 'disk'].flatMap((store) => [
    [`1,000,000 overwrites, ${store}`, 10_000, onOne(store, overwrites)],
    [`10,000 resets, ${store}`, 10_000, onOne(store, resets)],
    [`3,000 rounds of snapshot and restore, ${store}`, 3000, onOne(store, restores)],
    [`2,000 projects opened and closed, ${store}`, 2000, onOne(store, projects)],
  ]),
  ['2,000 emulators started and stopped', 2000, () => ({ step: lifetime, close() {} })],
];

/** Finalizers, and the removals that they start, run between collections. */
async function collect() {
  for (let turn = 0; turn < 4; turn++) {
    globalThis.gc();
    await sleep(50);
  }
}

async function measure() {
  await collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const files = fs.readdirSync(temporary).map((name) => join(temporary, name, 'data.mdb'));
  const file = files.reduce((sum, path) => sum + fs.statSync(path).size, 0);
  return { heap: heapUsed + arrayBuffers, file };
}

const openDescriptors = () => (fs.existsSync('/dev/fd') ? fs.readdirSync('/dev/fd').length : 0);

async function soak(name, steps, open) {
  const { step, close } = await open();
  const samples = [];
  let descriptors;
  for (let n = 1; n <= steps; n++) {
    await step(n);
    if (n % (steps / SAMPLES) !== 0) continue;
    if (samples.push(await measure()) === WARM) descriptors = openDescriptors();
  }
  await close();
  await collect();
  const [warm, last] = [samples[WARM - 1], samples.at(-1)];
  const faults = [
    ...Object.keys(ALLOWED).flatMap((what) =>
      last[what] - warm[what] > ALLOWED[what] ? `the ${what} grows` : [],
    ),
    ...(openDescriptors() > descriptors ? ['descriptors are left'] : []),
    ...process.getActiveResourcesInfo().filter((type) => !/^(TTY|Pipe)Wrap$/.test(type)),
    ...fs.readdirSync(temporary),
  ];
  console.log(`${faults.length === 0 ? 'ok' : 'FAILED'}  ${name}  ${faults.join(', ')}`);
  for (const what of last.file > 0 ? ['heap', 'file'] : ['heap'])
    console.log(
      `    ${what}, MiB: ${samples.map((each) => (each[what] / MIB).toFixed(1)).join(' ')}`,
    );
  if (faults.length > 0) process.exitCode = 1;
}

for (const [name, steps, open] of SOAKS) {
  if (name.includes(process.argv[2] ?? '')) await soak(name, steps, open);
}
fs.rmSync(temporary, { recursive: true });
