/** What only the disk store does. `npm run test:disk` runs all the other tests on it too. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as nextTimer } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { QuerySnapshot } from '@google-cloud/firestore';
import fc from 'fast-check';
import { EMPTY_PROJECT } from '../lib/engine/snapshot';
import { isSameVersion } from '../lib/model/document';
import { FieldMap } from '../lib/model/field-map';
import { pathKey } from '../lib/model/path';
import { CONTROL_PATH } from '../lib/service/paths';
import { LoadRequest } from '../lib/service/wire/firestore.generated';
import { openDisk } from '../lib/storage/disk/storage';
import { documents, idAt, times } from './support/data';
import { idsOf, useEmulators } from './support/emulator';
import { rawClient } from './support/raw';

const start = useEmulators();
const scratch = fs.mkdtempSync(join(tmpdir(), 'embedded-firestore-test-'));
const newFolder = () => fs.mkdtempSync(join(scratch, 'store-'));
afterAll(() => fs.rmSync(scratch, { recursive: true }));

/** Over the budget of one transaction. */
const MANY = 5200;

/** Runs a script against the built package. `limits` is for the shell's ulimit. */
function child(script: string, limits = '') {
  const program = `const { startEmulator } = require('./dist'); (async () => { ${script} })();`;
  const shell = `${limits && `ulimit ${limits}; `}exec "$0" -e "$1"`;
  const running = spawn('sh', ['-c', shell, process.execPath, program], {
    cwd: join(__dirname, '..'),
    env: process.env,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  return { running, exit: once(running, 'exit'), lines: createInterface(running.stdout) };
}

async function outputOf(script: string, limits?: string) {
  const lines = [];
  for await (const line of child(script, limits).lines) lines.push(line);
  return lines;
}

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

/** Also lets finalizers run, and then the removals that they start. */
async function collectGarbage() {
  await nextTimer();
  gc();
  for (let turn = 0; turn < 5; turn++) await nextTimer();
}

describe('a folder that is opened again', () => {
  test('has its documents, times and databases, and is not seeded again', async () => {
    const options = { storePath: newFolder(), seed: { 'c/seeded': { n: 1 }, 'c/gone': {} } };
    const first = await start(options);
    await first.firestore().doc('c/gone').delete();
    await first.firestore({ databaseId: 'named' }).doc('c/d').set({ n: 2 });
    const before = await first.firestore().doc('c/seeded').get();
    await first.stop();

    const second = await start(options);
    expect(await second.dump()).toEqual({ 'c/seeded': { n: 1 } });
    expect(await second.dump('', { databaseId: 'named' })).toEqual({ 'c/d': { n: 2 } });
    expect((await second.firestore().doc('c/seeded').get()).updateTime).toEqual(before.updateTime);
    expect(await idsOf(second.firestore({ projectId: 'new' }).collection('c'))).toEqual([
      'gone',
      'seeded',
    ]);
    await second.reset();
    expect(await second.dump()).toEqual(options.seed);
  });

  test('keeps an emptied project empty, and seeds one that was only read', async () => {
    const storePath = newFolder();
    const first = await start({ storePath });
    await first.seed({ 'c/d': {} });
    await first.clear();
    await first
      .firestore({ projectId: 'read' })
      .collection('c')
      .orderBy('n')
      .explain({ analyze: true });
    await first.stop();
    const second = await start({ storePath, seed: { 'c/d': {} } });
    expect(await second.dump()).toEqual({});
    expect(await idsOf(second.firestore({ projectId: 'read' }).collection('c'))).toEqual(['d']);
  });

  test('gives later update times although the clock is earlier, and knows no past', async () => {
    const storePath = newFolder();
    const first = await start({ storePath, now: new Date('2040-01-01') });
    const doc = first.firestore().doc('c/d');
    const oldest = (await doc.set({ n: 1 })).writeTime;
    const { writeTime } = await doc.set({ n: 2 });
    await first.stop();
    const db = (await start({ storePath })).firestore();
    expect((await db.doc('c/d').set({ n: 3 })).writeTime.valueOf() > writeTime.valueOf()).toBe(
      true,
    );
    const past = db.runTransaction((t) => t.get(db.doc('c/d')), {
      readOnly: true,
      readTime: oldest,
    });
    await expect(past).rejects.toThrow("The requested 'read_time' is too old.");
  });

  test('goes on keeping the indexes that it had', async () => {
    const storePath = newFolder();
    const lowest = (db: FirebaseFirestore.Firestore) =>
      idsOf(db.collection('c').orderBy('n').limit(2));
    const first = await start({ storePath, seed: { c: documents(100, (n) => ({ n })) } });
    expect(await lowest(first.firestore())).toEqual([idAt(0), idAt(1)]);
    await first.stop();
    const second = await start({ storePath });
    await second.seed({ [`c/${idAt(0)}`]: { n: 50 }, 'c/new': { n: -1 } });
    await second.stop();
    expect(await lowest((await start({ storePath })).firestore())).toEqual(['new', idAt(1)]);
  });

  test('starts a project anew for a test file, whatever an earlier run left in it', async () => {
    const storePath = newFolder();
    const first = await start({ storePath });
    await first.firestore({ projectId: 'file' }).doc('c/old').set({});
    await first.stop();
    const second = await start({ storePath, seed: { 'c/seeded': {} } });
    const raw = rawClient(second, 'direct');
    const load = raw.stub.makeBidiStreamRequest(`${CONTROL_PATH}Load`, LoadRequest.encode, String);
    const open = { kind: 'open', value: { hasSeed: false, databases: new Map() } };
    load.write({ step: { kind: 'start', value: { projectId: 'file', effect: open } } });
    await load.end({ step: { kind: 'finish', value: {} } }).toArray();
    raw.close();
    expect(await idsOf(second.firestore({ projectId: 'file' }).collection('c'))).toEqual([
      'seeded',
    ]);
  });

  test('opens whole in format 1', async () => {
    const storePath = newFolder();
    fs.cpSync(join(__dirname, 'data/store-v1'), storePath, { recursive: true });
    const emulator = await start({ storePath });
    const db = emulator.firestore();
    const types = JSON.parse(fs.readFileSync(join(__dirname, 'data/store-v1.json'), 'utf8'));
    expect(await emulator.dump('types')).toEqual(types);
    expect(await emulator.dump('long')).toEqual({
      [`long/${'x'.repeat(1500)}/long/${'é'.repeat(700)}`]: { n: 1 },
    });
    expect(await emulator.dump('', { databaseId: 'named' })).toEqual({ 'c/d': { named: true } });
    const { createTime } = await db.doc('types/all').get();
    expect(createTime?.toDate().toISOString()).toBe('2026-01-02T03:04:05.678Z');
    await db.doc('items/new').set({ n: 1.5 });
    const byN = db.collection('items').where('n', '<=', 2).orderBy('n');
    expect(await idsOf(byN)).toEqual(['i69', 'new', 'i68']);
  });
});

test('every acknowledged commit survives kill -9, and none is half applied', async () => {
  const storePath = newFolder();
  const writer = `
    const db = (await startEmulator({ storePath: ${JSON.stringify(storePath)} })).firestore();
    await db.collection('c').orderBy('n').limit(1).get();
    for (let n = ((await db.doc('c/0').get()).get('n') ?? 0) + 1; ; n++) {
      const batch = db.batch();
      for (let id = 0; id < 80; id++) batch.set(db.doc('c/' + id), { n, padding: 'x'.repeat(500) });
      await batch.commit();
      console.log(String(n));
    }`;
  for (const acknowledgements of [1, 4, 9, 2]) {
    const { running, exit, lines } = child(writer);
    let [acknowledged, seen] = [0, 0];
    for await (const line of lines) {
      acknowledged = Number(line);
      // A little later, so that it may strike in the middle of a commit.
      if (++seen === acknowledgements) setTimeout(() => running.kill('SIGKILL'), 3 * seen);
    }
    expect(await exit).toEqual([null, 'SIGKILL']);

    const emulator = await start({ storePath });
    const { docs } = await emulator.firestore().collection('c').orderBy('n').get();
    const versions = new Set(docs.map((doc) => doc.get('n')));
    expect([docs.length, versions.size]).toEqual([80, 1]);
    expect([acknowledged, acknowledged + 1]).toContain([...versions][0]);
    await emulator.stop();
  }
});

describe('a folder that cannot be used', () => {
  const contentOf = (folder: string) =>
    fs.readdirSync(folder).map((name) => [name, fs.readFileSync(join(folder, name), 'latin1')]);

  test.each([
    ['is not an embedded-firestore store: it holds "notes.txt"', { 'notes.txt': 'mine' }],
    ['names no format', { 'embedded-firestore.json': '{}' }],
    ['was written by a newer version', { 'embedded-firestore.json': '{ "format": 2 }' }],
  ])('%s, and is left alone', async (message, files) => {
    const storePath = newFolder();
    for (const [name, text] of Object.entries(files)) fs.writeFileSync(join(storePath, name), text);
    await expect(start({ storePath })).rejects.toThrow(message);
    expect(contentOf(storePath)).toEqual(Object.entries(files));
  });

  test('has a damaged data file', async () => {
    const storePath = newFolder();
    await (await start({ storePath })).stop();
    fs.writeFileSync(join(storePath, 'data.mdb'), 'junk');
    await expect(start({ storePath })).rejects.toThrow('data.mdb is damaged');
  });

  test.each([100, 8192, 40_000])('has a data file that stops after %i bytes', async (bytes) => {
    const storePath = newFolder();
    await (await start({ storePath, seed: { c: documents(1000) } })).stop();
    fs.truncateSync(join(storePath, 'data.mdb'), bytes);
    await expect(start({ storePath })).rejects.toThrow('data.mdb is damaged: it is cut short.');
  });

  test('cannot be written', async () => {
    const file = join(newFolder(), 'file');
    fs.writeFileSync(file, '');
    await expect(start({ storePath: join(file, 'store') })).rejects.toThrow('cannot be written');
  });

  test('is in use, here or in another process, until that emulator stops', async () => {
    const storePath = newFolder();
    const owner = await start({ storePath, seed: { 'c/d': {} } });
    await expect(start({ storePath })).rejects.toThrow('is in use by another emulator. Stop');
    const other = `await startEmulator({ storePath: ${JSON.stringify(storePath)} })`;
    expect(await outputOf(`${other}.catch((error) => console.log(error.message))`)).toEqual([
      expect.stringContaining(`is in use by another emulator (process ${process.pid})`),
    ]);
    await owner.seed({ 'c/e': {} });
    await owner.stop();
    expect(await (await start({ storePath })).dump()).toEqual({ 'c/d': {}, 'c/e': {} });
  });

  test('is freed by a start that fails', async () => {
    const storePath = newFolder();
    await expect(start({ storePath, seed: { 'c/__x__': {} } })).rejects.toThrow('reserved');
    expect(await (await start({ storePath })).dump()).toEqual({});
  });

  test('is full: the write fails by name, and what was there stays', async () => {
    const storePath = newFolder();
    const [failure, count] = await outputOf(
      `const emulator = await startEmulator({ storePath: ${JSON.stringify(storePath)} });
      const items = emulator.firestore().collection('c');
      try {
        for (;;) await items.add({ text: 'x'.repeat(100000) });
      } catch (error) {
        console.log(error.message);
      }
      console.log(String((await items.count().get()).data().count));
      await emulator.stop();`,
      '-f 2000',
    );
    expect(failure).toMatch(/^9 FAILED_PRECONDITION: .*the disk is full\. Nothing was changed/);
    expect(Number(count)).toBeGreaterThan(0);
    expect(Object.keys(await (await start({ storePath })).dump())).toHaveLength(Number(count));
  });
});

test('without lmdb the memory store works, and the disk store says what to install', async () => {
  const lines = await outputOf(`
    const Module = require('node:module');
    const load = Module._load;
    Module._load = (name, ...rest) => load(name === 'lmdb' ? 'not-installed' : name, ...rest);
    const emulator = await startEmulator({ seed: { 'c/d': {} } });
    console.log(Object.keys(await emulator.dump()).join());
    await emulator.stop();
    await startEmulator({ store: 'disk' }).catch((error) => console.log(error.message));`);
  expect(lines).toEqual([
    'c/d',
    expect.stringMatching(/needs the lmdb package.*npm install lmdb$/),
  ]);
});

test('without a path, the folder is temporary', async () => {
  const lines = await outputOf(`
    const count = () => console.log(String(require('node:fs').readdirSync(process.env.TMPDIR).length));
    process.env.TMPDIR = ${JSON.stringify(newFolder())};
    const emulator = await startEmulator({ store: 'disk' });
    count();
    await emulator.stop();
    count();`);
  expect(lines).toEqual(['1', '0']);
});

test('a project that is dropped without being erased keeps its documents', async () => {
  const storage = await openDisk(undefined);
  const key = pathKey(['c', 'd']);
  const after = { key, fields: FieldMap.EMPTY, createTime: 1n, updateTime: 1n };
  const open = () => storage.openProject('p', EMPTY_PROJECT);
  ((stores) => stores.commit(1n, [stores.open('d').applying([{ key, before: undefined, after }])]))(
    open(),
  );
  await collectGarbage();
  expect(isSameVersion(open().open('d').get(key), after)).toBe(true);
  await storage.close();
});

test('snapshots stay whole, and keep no versions for those between them that are gone', async () => {
  const storePath = newFolder();
  const emulator = await start({ storePath });
  const kept = [];
  const sizes = [];
  for (let round = 0; round < 4; round++) {
    kept.push({ snapshot: await emulator.snapshot(), contents: await emulator.dump() });
    for (let n = 0; n < 20; n++) {
      await emulator.seed({ 'c/big': { n, text: 'x'.repeat(100_000) }, [`c/${n}`]: { round } });
      await emulator.snapshot();
    }
    await collectGarbage();
    sizes.push(fs.statSync(join(storePath, 'data.mdb')).size);
  }
  expect(sizes[3]).toBeLessThan(2 * sizes[0]);
  for (const { snapshot, contents } of kept) {
    await emulator.restore(snapshot);
    expect(await emulator.dump()).toEqual(contents);
  }
});

test('a storePath beside the memory store is refused', async () => {
  await expect(start({ store: 'memory', storePath: newFolder() })).rejects.toThrow(
    '"storePath" needs',
  );
});

describe('more than fits in one transaction', () => {
  const many = { c: documents(MANY, (n) => ({ n })) };
  const count = async (db: FirebaseFirestore.Firestore) =>
    (await db.collection('c').count().get()).data().count;

  test('is seeded over what is there as writes would be, or not at all', async () => {
    const [same, changed] = [`c/${idAt(0)}`, `c/${idAt(1)}`];
    const seed = { [same]: { n: 0 }, [changed]: { n: -1 }, 'other/kept': {} };
    const emulator = await start({ store: 'disk', seed });
    const db = emulator.firestore();
    const read = () => db.getAll(db.doc(same), db.doc(changed), db.doc('other/kept'));
    const before = await read();
    await expect(emulator.seed([many, { 'c/__x__': {} }])).rejects.toThrow('reserved');
    expect(await emulator.dump()).toEqual(seed);

    await emulator.seed(many);
    const after = await read();
    expect(await count(db)).toBe(MANY);
    expect(after.map((doc) => doc.createTime)).toEqual(before.map((doc) => doc.createTime));
    expect(after.map((doc, at) => doc.updateTime?.isEqual(before[at].updateTime!))).toEqual([
      true,
      false,
      true,
    ]);
    expect(after[1].get('n')).toBe(1);
  });

  test('brings its own times from a snapshot, although the clock is earlier', async () => {
    const path = `c/${idAt(0)}`;
    const source = await start({ store: 'memory', now: new Date('2040-01-01'), seed: many });
    const emulator = await start({ store: 'disk', seed: { [path]: { n: -1 } } });
    await emulator.seed(await source.snapshot());
    const { createTime, updateTime } = await source.firestore().doc(path).get();
    expect(await emulator.firestore().doc(path).get()).toMatchObject({ createTime, updateTime });
  });

  test('is newer than what was written before it, although the clock is earlier', async () => {
    const emulator = await start({ store: 'disk', now: new Date('2040-01-01') });
    const db = emulator.firestore();
    const { writeTime } = await db.doc('other/d').set({});
    await emulator.clock.set(new Date('2030-01-01'));
    await emulator.seed(many);
    const { createTime } = await db.doc(`c/${idAt(0)}`).get();
    expect(createTime!.valueOf() > writeTime.valueOf()).toBe(true);
  });

  test('reaches a listener as one change, and can be restored and outlive the emulator', async () => {
    const emulator = await start({ store: 'disk' });
    const db = emulator.firestore();
    let onSnapshot: (snapshot: QuerySnapshot) => void;
    const next = () => new Promise<QuerySnapshot>((resolve) => (onSnapshot = resolve));
    const after = async (action: () => unknown) =>
      (await Promise.all([next(), action()]))[0].docs.map((doc) => doc.get('n'));
    let unsubscribe = () => {};
    const top = db.collection('c').orderBy('n', 'desc').limit(2);
    await after(() => (unsubscribe = top.onSnapshot((snapshot) => onSnapshot(snapshot))));

    expect(await after(() => emulator.seed(many))).toEqual([MANY - 1, MANY - 2]);
    const snapshot = await emulator.snapshot();
    expect(await after(() => db.doc('c/top').set({ n: MANY }))).toEqual([MANY, MANY - 1]);
    expect(await after(emulator.clear)).toEqual([]);
    expect(await after(() => emulator.restore(snapshot))).toEqual([MANY - 1, MANY - 2]);
    unsubscribe();
    await emulator.stop();
    expect(await count((await start({ seed: snapshot })).firestore())).toBe(MANY);
  });

  test('is streamed as it was, whatever is written meanwhile', async () => {
    const emulator = await start({ store: 'disk', seed: many });
    const seen = [];
    for await (const doc of emulator.firestore().collection('c').orderBy('n').stream()) {
      if (seen.push((doc as unknown as FirebaseFirestore.DocumentSnapshot).get('n')) > 1) continue;
      await emulator.seed({ [`c/${idAt(MANY - 1)}`]: { n: -1 } });
      await emulator.clear();
    }
    expect(seen).toEqual(times(MANY, Number));
  });

  test('does not outlive its emulator as a snapshot if it is large', async () => {
    const emulator = await start({ store: 'disk' });
    await emulator.seed({ c: documents(9, () => ({ text: 'x'.repeat(1_000_000) })) });
    const snapshot = await emulator.snapshot();
    await emulator.stop();
    await expect(start({ seed: snapshot })).rejects.toThrow('too large to outlive its emulator');
  });
});

test('names and index entries longer than an LMDB key keep their order', async () => {
  const [memory, disk] = [await start({ store: 'memory' }), await start({ store: 'disk' })];
  const long = (most: number) =>
    fc
      .tuple(fc.constantFrom(0, most - 10, most - 3), fc.stringMatching(/^[ab]{1,3}$/))
      .map(([length, tail]) => 'x'.repeat(length) + tail);
  const path = fc
    .tuple(long(1500), long(400), long(1500))
    .map(([a, b, c]) => `c/${a}/c/${b}/c/${c}`);
  const fixture = fc.dictionary(path, fc.record({ a: long(1500), b: long(400) }), {
    minKeys: 70,
    maxKeys: 90,
  });
  const property = fc.asyncProperty(fixture, fc.nat(69), async (seed, pivot) => {
    const [expected, actual] = await Promise.all(
      [memory, disk].map(async (emulator) => {
        await emulator.clear();
        await emulator.seed(seed);
        const group = emulator.firestore().collectionGroup('c');
        const from = await group.firestore.doc(Object.keys(seed)[pivot]).get();
        const queries = [
          group,
          group.orderBy('a').orderBy('b'),
          group.orderBy('a', 'desc').orderBy('b', 'desc'),
        ];
        const results = await Promise.all(
          queries.flatMap((query) => [query.startAfter(from).get(), query.endAt(from).get()]),
        );
        return [
          results.map(({ docs }) => docs.map(({ ref }) => ref.path)),
          Object.keys(await emulator.dump()),
        ];
      }),
    );
    expect(actual).toEqual(expected);
  });
  await fc.assert(property, { seed: 1, numRuns: 4 });
});
