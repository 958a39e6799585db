// Generates the protobuf code, compiles lib/ to dist/ and bundles the web page.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { bundle } from './bundle.mjs';
import { bundlePage } from './bundle-page.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
// To standard error, because `npm pack` prints its result on standard output.
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: [0, 2, 2] });

rmSync(new URL('../dist', import.meta.url), { recursive: true, force: true });
node('proto/compile.mjs');
node(tsc, '--noCheck', '--emitDeclarationOnly');
await bundle(root);
await bundlePage(root);
