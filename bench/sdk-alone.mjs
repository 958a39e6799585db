// A client whose channel gives canned replies: the least that the direct channel could cost.
import { createRequire } from 'node:module';
import { basename } from 'node:path/posix';
import { PROJECT_ID } from './data.mjs';

const require = createRequire(new URL('../package.json', import.meta.url));

function cannedCall(replies) {
  const { Metadata } = require('@grpc/grpc-js');
  let listener;
  return {
    start: (_metadata, given) => (listener = given),
    sendMessageWithContext: ({ callback }) => callback?.(),
    halfClose: () =>
      setImmediate(() => {
        listener.onReceiveMetadata(new Metadata());
        for (const reply of replies) listener.onReceiveMessage(reply);
        listener.onReceiveStatus({ code: 0, details: '', metadata: new Metadata() });
      }),
    startRead() {},
    cancelWithStatus() {},
  };
}

/** `replies` has the encoded messages of each method. */
export function startSdkAlone(replies) {
  const { Firestore } = require('@google-cloud/firestore');
  const channel = { createCall: (path) => cannedCall(replies[basename(path)]), close() {} };
  const db = new Firestore({
    projectId: PROJECT_ID,
    host: 'localhost',
    ssl: false,
    universeDomain: 'googleapis.com',
    'grpc.channelFactoryOverride': () => channel,
  });
  return { db, stop: () => db.terminate() };
}
