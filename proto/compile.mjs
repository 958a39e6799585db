// Compiles Google's Firestore protos and our own to TypeScript, so that nothing is parsed at start-up.
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';
import { emitModule } from './emit.mjs';
import { emitSchema } from './emit-schema.mjs';

const require = createRequire(import.meta.url);
const googleProtos = dirname(require.resolve('google-proto-files/package.json'));
const ownProtos = dirname(fileURLToPath(import.meta.url));
const output = new URL('../lib/service/wire/', import.meta.url);

const root = new protobuf.Root();
root.resolvePath = (_importer, target) =>
  join(target.startsWith('google/') ? googleProtos : ownProtos, target);
root.loadSync(['google/firestore/v1/firestore.proto', 'control.proto']);

// The Web SDK's transactions send this field, which the public proto leaves out.
const write = root.lookupType('google.firestore.v1.Write');
const verify = new protobuf.Field('verify', 5, 'string');
write.add(verify);
write.oneofs.operation.add(verify);

root.resolveAll();
mkdirSync(output, { recursive: true });
const firestore = root.lookupService('google.firestore.v1.Firestore');
const control = root.lookupService('embedded_firestore.v1.Control');
writeFileSync(new URL('firestore.generated.ts', output), emitModule(firestore, control));
writeFileSync(new URL('schema.generated.ts', output), emitSchema(firestore));
