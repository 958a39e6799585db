// A grpc-js server with canned replies: what the SDK and the socket cost with no database behind them.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fieldsOf, idOf, PROJECT_ID, topTenOf } from './data.mjs';

// The package's copies, not those that a peer brought.
const require = createRequire(new URL('../package.json', import.meta.url));
const grpc = require('@grpc/grpc-js');

const SERVICE = 'google.firestore.v1.Firestore';
const methods = require('@grpc/proto-loader').loadSync('google/firestore/v1/firestore.proto', {
  includeDirs: [dirname(require.resolve('google-proto-files/package.json'))],
})[SERVICE];

const time = { seconds: 1_700_000_000, nanos: 1000 };
const VALUE_TYPES = { number: 'integerValue', string: 'stringValue', boolean: 'booleanValue' };
const documentOf = (n) => ({
  name: `projects/${PROJECT_ID}/databases/(default)/documents/items/${idOf(n)}`,
  fields: Object.fromEntries(
    Object.entries(fieldsOf(n)).map(([name, value]) => [
      name,
      { [VALUE_TYPES[typeof value]]: value },
    ]),
  ),
  createTime: time,
  updateTime: time,
});

const canned = (method, ...messages) =>
  messages.map((each) => methods[method].responseSerialize(each));
const FOUND = { found: documentOf(0), readTime: time };

/** Every get finds document 0, and every query the top ten of 1,000. */
export const REPLIES = {
  Commit: canned('Commit', { writeResults: [{ updateTime: time }], commitTime: time }),
  BatchGetDocuments: canned('BatchGetDocuments', { ...FOUND, transaction: Buffer.from('t') }),
  RunQuery: canned(
    'RunQuery',
    ...topTenOf(1000).map((n) => ({ document: documentOf(n), readTime: time })),
  ),
};

export async function startFloor() {
  const server = new grpc.Server({ 'grpc.enable_channelz': 0 });
  const asIs = (bytes) => bytes;
  const register = (name, shape, handler) =>
    server.register(`/${SERVICE}/${name}`, handler, asIs, asIs, shape);
  const { Commit, ...streams } = REPLIES;
  register('Commit', 'unary', (_call, respond) => respond(null, Commit[0]));
  for (const [name, replies] of Object.entries(streams)) {
    register(name, 'serverStream', (call) => {
      for (const reply of replies) call.write(reply);
      call.end();
    });
  }
  const port = await new Promise((resolve, reject) => {
    server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (error, bound) =>
      error ? reject(error) : resolve(bound),
    );
  });
  return { host: `127.0.0.1:${port}`, stop: () => server.forceShutdown() };
}
