// A channel that gives canned replies: the least that the direct channel could cost.
import { createRequire } from 'node:module';
import { basename } from 'node:path/posix';

const require = createRequire(new URL('../package.json', import.meta.url));

function cannedCall(replies, Metadata) {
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
export function cannedChannel(replies) {
  const { Metadata } = require('@grpc/grpc-js');
  return { createCall: (path) => cannedCall(replies[basename(path)], Metadata), close() {} };
}
