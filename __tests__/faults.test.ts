/** injectFault() and dropStreams(). */
import { FieldValue, type Firestore } from '@google-cloud/firestore';
import { deleteApp, type FirebaseApp, initializeApp } from 'firebase/app';
import * as web from 'firebase/firestore';
import type { Fault } from '../lib';
import { onEveryRoute, useBackend } from './support/emulator';
import { inbox, listenTo, streamOf, useListeners } from './support/streams';
import { begin, isWaiting, writesOf } from './support/transactions';
import { failedPrecondition, OK, statusOf } from './support/wire';

const listen = useListeners();
const seed = { 'c/a': { n: 1 } };
const MESSAGE = 'Fault injected by injectFault().';
const code = 'PERMISSION_DENIED';
const DENIED = { code, message: MESSAGE };
const increment = (db: Firestore) => db.doc('c/a').update({ n: FieldValue.increment(1) });

onEveryRoute(
  (backend) => {
    const document = () => ({ name: backend.raw.name('c/a') });
    async function openWrite() {
      const stream = streamOf(backend.raw.stub.Write());
      await stream.send({ database: backend.raw.database });
      await stream.next();
      return stream;
    }
    async function writeOnStream() {
      const stream = await openWrite();
      await stream.send({ writes: writesOf(backend.raw, { 'c/a': 2 }) });
      await stream.next().finally(stream.cancel);
    }
    async function writeInBulk(db: Firestore) {
      const writer = db.bulkWriter();
      await Promise.all([writer.set(db.doc('c/a'), { n: 2 }), writer.close()]);
    }

    // prettier-ignore
    const writes: [Fault['method'], (db: Firestore) => Promise<unknown>][] = [
      ['Commit', increment],
      ['BatchWrite', writeInBulk],
      ['Write', writeOnStream],
      ['CreateDocument', () => backend.raw.call('CreateDocument', { parent: backend.raw.root, collectionId: 'c' })],
      ['UpdateDocument', () => backend.raw.call('UpdateDocument', { document: document() })],
      ['DeleteDocument', () => backend.raw.call('DeleteDocument', document())],
    ];
    const denied = { code, message: expect.stringContaining(MESSAGE) };

    // prettier-ignore
    test.each<(typeof writes)[number]>([
      ...writes,
      ['GetDocument', () => backend.raw.call('GetDocument', document())],
      ['BatchGetDocuments', (db) => db.doc('c/a').get()],
      ['RunQuery', (db) => db.collection('c').get()],
      ['RunAggregationQuery', (db) => db.collection('c').count().get()],
      ['ListDocuments', (db) => db.collection('c').listDocuments()],
      ['ListCollectionIds', (db) => db.listCollections()],
      ['PartitionQuery', () => backend.raw.call('PartitionQuery', { parent: backend.raw.root, partitionCount: 2, structuredQuery: { from: [{ collectionId: 'c', allDescendants: true }] } })],
      ['BeginTransaction', () => begin(backend.raw)],
      ['Rollback', async () => (await begin(backend.raw)).rollBack()],
    ])('%s fails once, with no effect and no cost', async (method, call) => {
      const { emulator, db } = backend;
      await emulator.injectFault({ method, code });
      expect(await statusOf(call(db))).toEqual(denied);
      expect([await emulator.dump(), await emulator.usage()]).toEqual([seed, { reads: 0, writes: 0, deletes: 0 }]);
      expect(await statusOf(call(db))).toEqual(OK);
    });

    test.each(writes)('%s fails after it is applied, and reads pass by', async (_, call) => {
      const { emulator, db } = backend;
      await emulator.injectFault({ code, when: 'after' });
      await db.doc('c/a').get();
      expect(await statusOf(call(db))).toEqual(denied);
      expect(await emulator.dump()).not.toEqual(seed);
    });

    test('Listen loses the one target to a lasting code, and the stream to a passing one', async () => {
      const { emulator, raw } = backend;
      await emulator.injectFault({ method: 'Listen', path: 'd', code });
      const stream = listenTo(raw);
      await stream.addQuery(1, { collection: 'd' });
      await stream.addDocuments(2, ['c/a']);
      expect(await stream.lines()).toEqual([
        `REMOVE 1 (7: ${MESSAGE})`,
        'ADD 2',
        'change c/a=1 +2',
        'CURRENT 2',
        'NO_CHANGE',
      ]);
      await emulator.injectFault({ method: 'Listen' });
      await stream.addQuery(3);
      expect(await statusOf(stream.next())).toEqual({ code: 'UNAVAILABLE', message: MESSAGE });
    });

    test('a fault lasts `times` calls of its project, in any database, or until reset()', async () => {
      const { emulator, db, transport } = backend;
      const read = (client: Firestore) => statusOf(client.doc('c/a').get());
      await emulator.injectFault({ code, times: 2, path: 'c' });
      expect(await read(emulator.firestore({ transport, projectId: 'elsewhere' }))).toEqual(OK);
      expect(await read(emulator.firestore({ transport, databaseId: 'other' }))).toEqual(DENIED);
      expect([await read(db), await read(db)]).toEqual([DENIED, OK]);
      await emulator.injectFault({ code, times: Infinity });
      expect([await read(db), await read(db)]).toEqual([DENIED, DENIED]);
      await emulator.reset();
      expect(await read(db)).toEqual(OK);
    });

    test('a delay ends though the clock is frozen, and then any code follows', async () => {
      const { emulator, db } = backend;
      await emulator.injectFault({ delayMs: 5 });
      await emulator.injectFault({ delayMs: 5, code });
      expect([await statusOf(increment(db)), await statusOf(increment(db))]).toEqual([OK, DENIED]);
    });

    test('a delay holds its call alone, until reset() discards a write and frees a read', async () => {
      const { emulator, raw } = backend;
      await emulator.injectFault({ delayMs: Infinity, path: 'c/a', times: 2 });
      const write = statusOf(raw.call('DeleteDocument', document()));
      const read = statusOf(raw.call('GetDocument', document()));
      expect(await isWaiting(raw, Promise.race([write, read]))).toBe(true);
      await emulator.reset();
      expect([await write, await read, await emulator.dump()]).toEqual([
        failedPrecondition('reset() discarded this write, which injectFault() was still delaying.'),
        OK,
        seed,
      ]);
    });

    test.each([
      ['before', seed],
      ['after', {}],
    ] as const)('the client gives up during a delay %s the write', async (when, left) => {
      const { emulator, raw } = backend;
      await emulator.injectFault({ delayMs: Infinity, path: 'c', when });
      let cancel = () => {};
      const write = new Promise((resolve) => {
        const call = raw.stub.DeleteDocument(document(), resolve);
        cancel = () => call.cancel();
      });
      expect(await isWaiting(raw, write)).toBe(true);
      cancel();
      expect([await write, await emulator.dump()]).toEqual([
        expect.objectContaining({ code: 1 }),
        left,
      ]);
    });

    test('dropStreams() breaks the Listen and Write streams of its project only', async () => {
      const { emulator, raw } = backend;
      const [own, foreign] = [listenTo(raw), streamOf(raw.stub.Write())];
      const write = await openWrite();
      await own.responses();
      await foreign.send({ database: 'projects/elsewhere/databases/(default)' });
      await foreign.next();
      await emulator.dropStreams();
      const dropped = { code: 'UNAVAILABLE', message: 'Connection dropped' };
      expect([await statusOf(own.next()), await statusOf(write.next())]).toEqual([
        dropped,
        dropped,
      ]);
      await foreign.send({});
      expect(await foreign.next()).toHaveProperty('streamToken');
      foreign.cancel();
    });

    test('the Node SDK resumes after dropStreams(), and misses nothing', async () => {
      const { emulator, db } = backend;
      const next = listen(db.collection('c'));
      expect(await next()).toBe('a');
      await emulator.dropStreams();
      await db.batch().delete(db.doc('c/a')).set(db.doc('c/b'), {}).commit();
      expect(await next()).toBe('b');
    });

    test('a fault reaches an attached listener when it reconnects', async () => {
      const { emulator, db } = backend;
      const next = listen(db.collection('c'));
      await next();
      await emulator.injectFault({ method: 'Listen', code });
      await db.doc('c/b').set({});
      expect(await next()).toBe('a b');
      await emulator.dropStreams();
      expect(await next()).toBe(`Error 7: ${MESSAGE}`);
    });
  },
  { seed, now: new Date('2030-01-01') },
);

describe('injectFault()', () => {
  const backend = useBackend('direct', { seed });

  // prettier-ignore
  test.each<[string, string, boolean, (db: Firestore) => Promise<unknown>]>([
    ['c/a', 'the document', true, (db) => db.doc('c/a').get()],
    ['/c/', 'a document of the collection', true, (db) => db.doc('c/a').get()],
    ['c/a', 'a descendant', true, (db) => db.doc('c/a/d/b').delete()],
    ['c/a', 'a longer id', false, (db) => db.doc('c/ab').get()],
    ['c/a', 'one write of a batch', true, (db) => db.batch().delete(db.doc('d/a')).delete(db.doc('c/a')).commit()],
    ['c', 'a query of the collection', true, (db) => db.collection('c').get()],
    ['c', 'a query of a subcollection', true, (db) => db.collection('c/a/d').get()],
    ['c', 'a query of another collection', false, (db) => db.collection('cc').get()],
    ['c/a', 'a query that returns it', false, (db) => db.collection('c').get()],
    ['c/a/d', 'a query of its group', true, (db) => db.collectionGroup('d').get()],
    ['c', 'a query of another group', false, (db) => db.collectionGroup('d').get()],
  ])('path %s against %s: %s', async (path, _, matches, call) => {
    await backend.emulator.injectFault({ path, code });
    expect(await statusOf(call(backend.db))).toEqual(matches ? DENIED : OK);
  });

  test('uses the oldest fault that matches, however it is spelled', async () => {
    const { emulator, db } = backend;
    await emulator.injectFault({ method: 'runQuery', code: 5 });
    await emulator.injectFault({ code: 'DATA_LOSS' });
    await emulator.injectFault({ code: 'out-of-range' as never });
    const codes = [];
    for (const call of [() => increment(db), () => increment(db), () => db.collection('c').get()]) {
      codes.push((await statusOf(call())).code);
    }
    expect(codes).toEqual(['DATA_LOSS', 'OUT_OF_RANGE', 'NOT_FOUND']);
  });

  test.each<[object, string]>([
    [{ method: 'get' }, `"method" must be 'Commit' or `],
    [{ method: ['Commit'] }, `"method" must be 'Commit' or `],
    [{ code: 0 }, `"code" must be 'CANCELLED' or `],
    [{ path: 'users/*' }, '"path" must be a path such as'],
    [{ path: 'projects/p/databases/(default)/documents/c' }, '"path" must be a path such as'],
    [{ times: 0 }, '"times" must be a whole number of at least 1, not 0.'],
    [{ delayMs: -1 }, '"delayMs" must be a whole number of at least 0, not -1.'],
    [{ when: 'later' }, `"when" must be 'before' or 'after', not 'later'.`],
    [{ delay: 1 }, '"delay" is not an option.'],
  ])('refuses %j', async (fault, message) => {
    await expect(backend.emulator.injectFault(fault)).rejects.toThrow(`injectFault(): ${message}`);
  });

  test('the SDK retries the default fault, so a lost answer applies a write twice', async () => {
    const { emulator, db } = backend;
    await emulator.injectFault({ method: 'Commit', times: 2 });
    await increment(db);
    expect(await emulator.dump()).toEqual({ 'c/a': { n: 2 } });
    await emulator.injectFault({ method: 'Commit', when: 'after' });
    await increment(db);
    expect(await emulator.dump()).toEqual({ 'c/a': { n: 4 } });
  });

  test('an aborted commit runs the transaction again, and leaves no lock', async () => {
    const { emulator, db } = backend;
    await emulator.injectFault({ method: 'Commit', code: 'ABORTED' });
    let runs = 0;
    await db.runTransaction(async (transaction) => {
      runs++;
      const doc = await transaction.get(db.doc('c/a'));
      transaction.update(doc.ref, { n: doc.get('n') + 1 });
    });
    await increment(db);
    expect([runs, await emulator.dump()]).toEqual([2, { 'c/a': { n: 3 } }]);
  });

  describe('and the Web SDK', () => {
    let app: FirebaseApp;
    let db: web.Firestore;
    beforeEach(() => {
      web.setLogLevel('silent');
      app = initializeApp({ projectId: backend.emulator.projectId });
      db = web.getFirestore(app);
      web.connectFirestoreEmulator(db, '127.0.0.1', backend.emulator.port);
    });
    afterEach(() => deleteApp(app));
    const add = () => web.updateDoc(web.doc(db, 'c/a'), { n: web.increment(1) });

    test('a lasting code rejects one write or read, and a passing one is retried', async () => {
      const { emulator } = backend;
      await emulator.injectFault({ code, times: 2 });
      await expect(add()).rejects.toMatchObject({ code: 'permission-denied' });
      await expect(web.getDoc(web.doc(db, 'c/a'))).rejects.toMatchObject({
        code: 'permission-denied',
      });
      await emulator.injectFault({ method: 'Write' });
      await add();
      expect(await emulator.dump()).toEqual({ 'c/a': { n: 2 } });
    });

    test('both streams resume after dropStreams()', async () => {
      const { emulator } = backend;
      await add();
      const seen = inbox<string>();
      web.onSnapshot(
        web.collection(db, 'c'),
        { includeMetadataChanges: true },
        ({ docs, metadata }) => {
          if (!metadata.fromCache) seen.push(docs.map(({ id }) => id).join(' '));
        },
      );
      expect(await seen.next()).toBe('a');
      await emulator.dropStreams();
      await emulator.seed({ 'c/b': {} });
      expect(await seen.next()).toBe('a b');
      await add();
      expect(await emulator.dump('c/a')).toEqual({ 'c/a': { n: 3 } });
    });
  });
});
