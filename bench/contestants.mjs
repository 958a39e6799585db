// Each contestant starts empty, and gives `{ db, clear, stop }`. Modules load only when one starts.
import { createRequire } from 'node:module';
import { freePort, startGoogleEmulator } from '../scripts/google-emulator.mjs';
import { PROJECT_ID } from './data.mjs';
import { cannedChannel } from './canned-channel.mjs';

const require = createRequire(import.meta.url);

export const DIRECT = 'embedded-firestore, direct';
export const SOCKET = 'embedded-firestore, socket';
export const GOOGLE = "Google's emulator";
export const NPM_PEER = '@firestore-emulator/server';
export const BRIDGE = '@firebase-bridge/firestore-admin';
export const FLOOR = 'floor';
export const SDK_ALONE = 'the SDK alone';

function withClient({ host, stop, ...rest }, settings) {
  const { Firestore } = require('@google-cloud/firestore');
  const db = new Firestore({
    projectId: PROJECT_ID,
    host,
    ssl: false,
    universeDomain: 'googleapis.com',
    ...settings,
  });
  return { ...rest, db, stop: () => db.terminate().finally(stop) };
}

export const startSdkAlone = (replies) =>
  withClient(
    { host: 'localhost' },
    { 'grpc.channelFactoryOverride': () => cannedChannel(replies) },
  );

export async function startOurs(transport, seed) {
  const emulator = await require('../dist').startEmulator({ projectId: PROJECT_ID, seed });
  return { ...emulator, db: emulator.firestore({ transport }) };
}

export const CONTESTANTS = {
  [DIRECT]: () => startOurs('direct'),
  [SOCKET]: () => startOurs('socket'),
  async [GOOGLE]() {
    const google = await startGoogleEmulator();
    return withClient({ ...google, clear: google.reset });
  },
  async [NPM_PEER]() {
    const server = new (require(NPM_PEER).FirestoreServer)();
    const port = await freePort();
    await server.start(port);
    return withClient({
      host: `localhost:${port}`,
      clear: () => server.state.clear(),
      stop: () => server.stop(),
    });
  },
  async [BRIDGE]() {
    const mock = new (require(BRIDGE).FirestoreMock)();
    const db = mock.createDatabase().firestore();
    return { db, clear: () => mock.resetAll(), stop: () => mock.deleteAll() };
  },
  [FLOOR]: async () => withClient(await (await import('./floor.mjs')).startFloor()),
  [SDK_ALONE]: async () => startSdkAlone((await import('./floor.mjs')).REPLIES),
};

/** Runs `action` with the named contestants started, by name. */
export async function withContestants(names, action) {
  const started = {};
  try {
    for (const name of names) started[name] = await CONTESTANTS[name]();
    await action(started);
  } finally {
    for (const contestant of Object.values(started)) await contestant.stop();
  }
}

export const forEach = (byName, convert) =>
  Object.fromEntries(Object.entries(byName).map(([name, each]) => [name, convert(each, name)]));
