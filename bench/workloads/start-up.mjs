import { createRequire } from 'node:module';
import {
  BRIDGE,
  CONTESTANTS,
  DIRECT,
  GOOGLE,
  NPM_PEER,
  SDK_ALONE,
  SOCKET,
  startSdkAlone,
} from '../contestants.mjs';
import { PROJECT_ID } from '../data.mjs';
import { inChild } from '../in-child.mjs';
import { check, interleaved, report, target, timed } from '../measure.mjs';

const require = createRequire(import.meta.url);

/** The SDK loads its gRPC client lazily; here that counts as the SDK. So does a peer's own grpc-js. */
function loadSdk(name) {
  if (name === BRIDGE) return require('firebase-admin/firestore').v1;
  if (name === NPM_PEER) require('@grpc/grpc-js');
  return require('@google-cloud/firestore').v1;
}

/** Encoded by hand, because the floor's protos would warm up the code that the SDK is timed on. */
function startWithNoDocument() {
  const name = Buffer.from(`projects/${PROJECT_ID}/databases/(default)/documents/items/none`);
  const [missing, readTime] = [Buffer.of(0x12, name.length), Buffer.of(0x22, 0)];
  return startSdkAlone({ BatchGetDocuments: [Buffer.concat([missing, name, readTime])] });
}

export async function untilFirstRead(name) {
  loadSdk(name);
  let contestant;
  const ms = await timed(async () => {
    contestant = await (name === SDK_ALONE ? startWithNoDocument : CONTESTANTS[name])();
    check((await contestant.db.doc('items/none').get()).exists, false);
  });
  await contestant.stop();
  return ms;
}

export default async function startUp() {
  const entries = [DIRECT, SOCKET, GOOGLE, NPM_PEER, BRIDGE, SDK_ALONE].map((name) => [
    name,
    () => inChild(import.meta.url, 'untilFirstRead', name),
  ]);
  const ms = await interleaved(Object.fromEntries(entries), { rounds: 15 });
  report('A new process with the SDK loaded, until the first read is answered', ms);
  target("direct, of Google's", ms[DIRECT] / ms[GOOGLE], 1 / 20);
  target("direct, of the npm peer's", ms[DIRECT] / ms[NPM_PEER], 0.8);
}
