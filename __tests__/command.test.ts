/** The built command, in processes of its own. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Firestore } from '@google-cloud/firestore';
import { readFlags } from '../lib/cli/flags';
import { bin, version } from '../package.json';
import { useEmulators } from './support/emulator';
import { send } from './support/http';
import { inbox } from './support/streams';

const folder = mkdtempSync(join(tmpdir(), 'embedded-firestore-command-'));
const children: ChildProcess[] = [];
const start = useEmulators();
const DOCUMENTS = '/v1/projects/demo-test/databases/(default)/documents';

afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(folder, { recursive: true, force: true });
});

function launch(...args: string[]) {
  const main = join(__dirname, '..', bin['embedded-firestore']);
  const child = spawn(process.execPath, [main, ...args], { cwd: folder, env: process.env });
  children.push(child);
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  return { child, output, ended };
}

async function serve(...args: string[]) {
  const launched = launch('--port', '0', ...args);
  const failure = await Promise.race([
    once(launched.child.stdout, 'data').then(() => undefined),
    launched.ended,
  ]);
  if (failure) throw new Error(failure.stderr);
  return { ...launched, port: Number(launched.output.stdout.split(':').at(-1)) };
}

describe('flags', () => {
  const read = (line: string) => readFlags(line.split(' ').filter(Boolean));

  test.each<[string, object]>([
    ['', { options: { hostname: '127.0.0.1', port: 8080 }, seeds: [], command: undefined }],
    ['--host-port=[::1]:9', { options: { hostname: '[::1]', port: 9 } }],
    ['--ui-port 5018', { options: { port: 8080, uiPort: 5018 } }],
    ['--host-port :9', { options: { hostname: '127.0.0.1', port: 9 } }],
    ['--host ::1', { options: { hostname: '::1' } }],
    ['--seed a --import-data b --seed c', { seeds: ['a', 'b', 'c'] }],
    [
      '--edition ENTERPRISE --concurrency pessimistic',
      { options: { edition: 'enterprise', concurrency: 'pessimistic' } },
    ],
    ['--store FileSystem', { options: { store: 'disk' } }],
    ['--store InMemory', { options: expect.not.objectContaining({ store: 'disk' }) }],
    ['--store-path data', { options: { store: 'disk', storePath: 'data' } }],
    ['exec -- jest --help -- x', { options: { port: 0 }, command: ['jest', '--help', '--', 'x'] }],
  ])('reads "%s"', (line, expected) => {
    expect(read(line)).toMatchObject(expected);
  });

  test.each([
    ['--prot 1', '--prot is not a flag. See --help.'],
    ['--seed --port 1', '--seed needs a value. See --help.'],
    ['--host=', '--host needs a value. See --help.'],
    ['--help=1', '--help takes no value. See --help.'],
    ['--ui-port 0', '--ui-port must be a whole number from 1 to 65535, not 0.'],
    ['--port 0x50', "--port must be a whole number from 0 to 65535, not '0x50'."],
    ['--host-port localhost', "--host-port must be HOST:PORT, not 'localhost'. See --help."],
    ['--host 127.0.0.1:9', '--host takes no port. Use --host-port. See --help.'],
    ['--store tape', "--store must be 'memory' or 'disk', not 'tape'."],
    ['--store memory --store-path data', '--store-path is only for --store disk. See --help.'],
    [
      '--allow-origin x',
      "each --allow-origin must be an origin such as 'https://app.example', not 'x'.",
    ],
    ['serve', '"serve" is not a command. See --help.'],
    ['exec jest', 'To run a command, write: exec [flags] -- <command>. See --help.'],
    ['exec pytest -v', 'To run a command, write: exec [flags] -- <command>. See --help.'],
    ['-- jest', 'To run a command, write: exec [flags] -- <command>. See --help.'],
  ])('refuses "%s"', (line, message) => {
    expect(() => read(line)).toThrow(new Error(message));
  });
});

test.concurrent('--version and --help print and leave', async () => {
  expect(await launch('--version').ended).toEqual({
    status: 0,
    stdout: `${version}\n`,
    stderr: '',
  });
  expect(await launch('-h').ended).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Usage: /),
  });
});

test.concurrent.each([
  ['--nope', '--nope is not a flag'],
  ['--seed=absent.json', 'absent.json'],
  ['--save-on-exit=.', 'is a folder'],
])('%s is one line and status 1', async (flag, words) => {
  const { status, stdout, stderr } = await launch('--port=0', flag).ended;
  expect([status, stdout, stderr.split('\n')]).toEqual([
    1,
    '',
    [expect.stringContaining(words), ''],
  ]);
});

test.concurrent('POST /shutdown stops it, and a public address is warned of', async () => {
  writeFileSync(join(folder, 'indexes.json'), '{ "indexes": [] }');
  const { port, ended } = await serve(
    '--host=0.0.0.0',
    '--allow-origin=https://app.example',
    '--indexes=indexes.json',
  );
  expect((await send(port, `GET ${DOCUMENTS}/c?orderBy=a,b`)).json.error.status).toBe(
    'FAILED_PRECONDITION',
  );
  const from = (origin: string) => send(port, 'POST /shutdown', { headers: { origin } });
  expect((await from('https://other.example')).status).toBe(403);
  expect((await from('https://app.example')).text).toBe('Shutting down...\n');
  expect(await ended).toEqual({
    status: 0,
    stdout: `export FIRESTORE_EMULATOR_HOST=127.0.0.1:${port}\n`,
    stderr:
      `embedded-firestore: warning: listening on 0.0.0.0. Anyone who can reach port ${port} can read and change all the data.\n` +
      `embedded-firestore is now running at http://127.0.0.1:${port}\n` +
      `See and edit the data at http://127.0.0.1:${port}/ui\n`,
  });
});

test('a closed terminal saves too, and warns of a project that it leaves out', async () => {
  const { child, port, ended } = await serve('--save-on-exit', 'hung-up.ndjson');
  await send(port, `PATCH ${DOCUMENTS}/c/a`);
  await send(port, `PATCH ${DOCUMENTS.replace('demo-test', 'my-app')}/c/b`);
  await send(port, `GET ${DOCUMENTS.replace('demo-test', 'only-read')}/c`);
  child.kill('SIGHUP');
  const { status, stderr } = await ended;
  expect([status, stderr.match(/warning.*/g)]).toEqual([
    0,
    ['warning: project my-app was written to, but only --project is saved.'],
  ]);
  expect(await (await start({ seed: join(folder, 'hung-up.ndjson') })).dump()).toEqual({
    'c/a': {},
  });
});

test('a listener carries on with a server restarted from --save-on-exit', async () => {
  const first = await serve('--save-on-exit', 'new/saved.ndjson');
  const db = new Firestore({
    projectId: 'demo-test',
    host: `127.0.0.1:${first.port}`,
    ssl: false,
    universeDomain: 'googleapis.com',
  });
  await db.doc('c/before').set({});
  const seen = inbox<unknown>();
  const unsubscribe = db
    .collection('c')
    .onSnapshot(({ docs }) => seen.push(docs.map(({ id }) => id)), seen.push);
  expect(await seen.next()).toEqual(['before']);
  first.child.kill('SIGTERM');
  expect((await first.ended).status).toBe(0);

  const second = await serve('--port', String(first.port), '--seed', 'new/saved.ndjson');
  await send(second.port, `PATCH ${DOCUMENTS}/c/after`);
  expect(await seen.next()).toEqual(['after', 'before']);
  unsubscribe();
  await db.terminate();
  second.child.kill('SIGINT');
  expect((await second.ended).status).toBe(0);
});

test.concurrent('a long seed shows progress, and can be interrupted', async () => {
  const documents = Array.from({ length: 20_000 }, (_, id) => [`c/${id}`, {}]);
  writeFileSync(join(folder, 'long.json'), JSON.stringify(Object.fromEntries(documents)));
  const { child, ended } = launch('--port=0', ...Array(50).fill('--seed=long.json'));
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  expect(await ended).toEqual({
    status: 0,
    stdout: '',
    stderr: expect.stringMatching(/^Seeding: 20,000 documents read\n/),
  });
});

test.concurrent(
  '--store-path outlasts a kill, and POST /reset reaches all that it holds',
  async () => {
    const paths = ['demo-test', 'other'].map((id) => `${DOCUMENTS.replace('demo-test', id)}/c/a`);
    const first = await serve('--store', 'FileSystem', '--store-path', 'store');
    for (const path of paths) await send(first.port, `PATCH ${path}`);
    first.child.kill('SIGKILL');
    await first.ended;

    const { port, ended } = await serve('--store-path', 'store');
    expect((await send(port, `GET ${paths[0]}`)).status).toBe(200);
    await send(port, 'POST /reset');
    for (const path of paths) expect((await send(port, `GET ${path}`)).status).toBe(404);
    await send(port, 'POST /shutdown');
    expect((await ended).status).toBe(0);
  },
);

describe('exec', () => {
  const exec = (script: string, ...flags: string[]) =>
    launch('exec', ...flags, '--', process.execPath, '-e', script);

  test.concurrent('sets the variables, and returns the status', async () => {
    writeFileSync(join(folder, 'seed.json'), '{ "c/a": {} }');
    const script = `
      const { FIRESTORE_EMULATOR_HOST: host, GCLOUD_PROJECT: project } = process.env;
      const path = '/v1/projects/' + project + '/databases/(default)/documents/c/a';
      require('http').get('http://' + host + path, ({ statusCode }) => {
        console.log(project, statusCode);
        process.exit(7);
      });`;
    expect(await exec(script, '--project=shop', '--seed=seed.json').ended).toEqual({
      status: 7,
      stdout: 'shop 200\n',
      stderr: '',
    });
  });

  test.concurrent.each([
    ['that handles it', "process.on('SIGTERM', () => process.exit(5));", 5],
    ['that dies of it', '', 143],
  ])('passes a signal to a command %s', async (_what, handler, status) => {
    const { child, ended } = exec(`${handler} console.log(); process.stdin.resume();`);
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    expect((await ended).status).toBe(status);
  });

  test.concurrent('names a command that does not exist', async () => {
    expect(await launch('exec', '--', './absent').ended).toEqual({
      status: 127,
      stdout: '',
      stderr: 'embedded-firestore: cannot run ./absent: no such command.\n',
    });
  });
});

test('a taken port is one line and status 1', async () => {
  const { port } = await start();
  expect(await launch('--port', String(port)).ended).toEqual({
    status: 1,
    stdout: '',
    stderr: `embedded-firestore: cannot listen on 127.0.0.1:${port}: the port is in use. Choose another, or port 0 for any free one.\n`,
  });
});
