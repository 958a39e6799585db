// Compiles lib/ to CommonJS in dist/. The modules that every start loads go into one file, core.js,
// which Node loads several times faster. Each of the others keeps its own file and path.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, posix, relative, resolve, sep } from 'node:path';
import { transformSync } from 'esbuild';
import { rollup } from 'rollup';

const ENTRIES = [
  'index',
  'cli/main',
  'runners/jest/environment',
  'runners/jest/global-setup',
  'runners/jest/global-teardown',
  'runners/jest/setup-file',
];
/** These stay ES modules, as vitest is one. What they import must keep its name and its exports. */
const VITEST_ENTRIES = ['runners/vitest/index', 'runners/vitest/global-setup'];
const RELATIVE_IMPORT = /(?<=from ")\..*(?=\.js")/g;

const withoutTypes = (source) => transformSync(source, { loader: 'ts', target: 'node20' }).code;

const typescript = {
  name: 'typescript',
  resolveId(path, importer) {
    if (!importer) return path;
    if (!path.startsWith('.')) return false;
    return [`${path}.ts`, `${path}/index.ts`]
      .map((each) => resolve(importer, '..', each))
      .find(existsSync);
  },
  transform: withoutTypes,
};

function staticImportsOf(id, getModuleInfo) {
  const found = new Set([id]);
  for (const each of found) getModuleInfo(each).importedIds.forEach((next) => found.add(next));
  return found;
}

/** Gives the names of the modules that it imports. */
function compileForVitest(root, name) {
  const code = withoutTypes(readFileSync(join(root, `lib/${name}.mts`), 'utf8'));
  writeFileSync(join(root, `dist/${name}.mjs`), code);
  return code.match(RELATIVE_IMPORT).map((path) => posix.join(name, '..', path));
}

export async function bundle(root) {
  const entries = [...ENTRIES, ...VITEST_ENTRIES.flatMap((name) => compileForVitest(root, name))];
  const lib = join(root, 'lib');
  const pathOf = (name) => join(lib, `${name}.ts`);
  const nameOf = (path) => relative(lib, path).split(sep).join('/').replace(/\.ts$/, '');
  const build = await rollup({
    input: Object.fromEntries(entries.map((name) => [name, pathOf(name)])),
    plugins: [typescript],
    treeshake: { moduleSideEffects: 'no-external' },
  });
  let core;
  await build.write({
    dir: join(root, 'dist'),
    format: 'cjs',
    exports: 'named',
    esModule: true,
    generatedCode: 'es2015',
    chunkFileNames: '[name].js',
    hoistTransitiveImports: false,
    externalLiveBindings: false,
    interop: 'auto',
    // Inside jest's sandbox only `require` works.
    dynamicImportInCjs: false,
    manualChunks(id, { getModuleInfo }) {
      core ??= staticImportsOf(pathOf('index'), getModuleInfo);
      return core.has(id) ? 'core' : nameOf(id);
    },
  });
}
