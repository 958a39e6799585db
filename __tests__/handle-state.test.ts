/** reset(), clear(), snapshot() and restore(). */
import fc from 'fast-check';
import type { Dump, Snapshot } from '../lib';
import { documents, idAt } from './support/data';
import { HANDLE_KINDS, idsOf, useHandles } from './support/emulator';
import { inbox } from './support/streams';

const seed = { 'users/ada': { n: 1 }, 'users/ada/notes/n1': { text: 'hi' } };
const NAMED = { databaseId: 'named' };

const timesOf = async (doc: FirebaseFirestore.DocumentReference) => {
  const { createTime, updateTime } = await doc.get();
  return { createTime, updateTime };
};

describe.each(HANDLE_KINDS)('a %s handle', (kind) => {
  const start = useHandles(kind);

  test('reset() undoes writes and seed(), in every database', async () => {
    const emulator = await start({ seed });
    const db = emulator.firestore();
    const before = await timesOf(db.doc('users/ada'));
    await db.doc('users/ada').update({ n: 2 });
    await db.doc('users/ada/notes/n1').delete();
    await emulator.seed({ 'users/bob': {} });
    await emulator.seed({ 'users/cy': {} }, NAMED);
    await emulator.reset();
    expect([await emulator.dump(), await emulator.dump('', NAMED)]).toEqual([seed, {}]);
    expect(await timesOf(db.doc('users/ada'))).toEqual(before);
  });

  test('the other helpers of a whole project refuse a database too', async () => {
    const emulator = await start();
    const empty = await emulator.snapshot();
    await emulator.seed(seed);
    for (const [name, ...given] of [
      ['snapshot'],
      ['restore', empty],
      ['save', '.'],
      ['usage'],
      ['dropStreams'],
    ] as const) {
      await expect(Reflect.apply(emulator[name], undefined, [...given, NAMED])).rejects.toThrow(
        `${name}(): it acts on the whole project, and takes no path or database.`,
      );
    }
    expect(await emulator.dump()).toEqual(seed);
  });

  test.each(['clear', 'reset'] as const)(
    '%s() refuses a scope, but not a test context',
    async (name) => {
      const emulator = await start();
      await emulator.seed(seed);
      const helper: (given: unknown) => Promise<void> = emulator[name];
      for (const scope of ['users', NAMED])
        await expect(helper(scope)).rejects.toThrow('takes no path or database');
      expect([await emulator.dump(), helper.length]).toEqual([seed, 0]);
      await helper({ task: {} });
      expect(await emulator.dump()).toEqual({});
    },
  );

  test('a snapshot cannot be seeded into another database', async () => {
    const emulator = await start({ seed });
    await expect(emulator.seed(await emulator.snapshot(), NAMED)).rejects.toThrow(
      'a snapshot names its own databases',
    );
  });

  test('a listener sees a restore of other fields with the same update time', async () => {
    const now = new Date('2030-01-01');
    const emulator = await start({ now, seed });
    const other = await start({ now, seed: { 'users/ada': { n: 2 } } });
    const seen = inbox<unknown>();
    const unsubscribe = emulator
      .firestore()
      .doc('users/ada')
      .onSnapshot((doc) => seen.push(doc.data()));
    expect(await seen.next()).toEqual({ n: 1 });
    await emulator.restore(await other.snapshot());
    expect(await seen.next()).toEqual({ n: 2 });
    await emulator.reset();
    expect(await seen.next()).toEqual({ n: 1 });
    unsubscribe();
  });

  test('clear() empties every database, and reset() brings the seed back', async () => {
    const emulator = await start({ seed });
    await emulator.seed(seed, NAMED);
    await emulator.clear();
    expect([await emulator.dump(), await emulator.dump('', NAMED)]).toEqual([{}, {}]);
    expect(await emulator.firestore().listCollections()).toEqual([]);
    await emulator.reset();
    expect(await emulator.dump()).toEqual(seed);
  });

  test('every project starts from the seed, and the helpers touch only their own', async () => {
    const emulator = await start({ seed });
    await emulator.firestore().doc('users/ours').set({});
    const snapshot = await emulator.snapshot();
    const theirs = emulator.firestore({ projectId: 'elsewhere' }).collection('users');
    await theirs.doc('theirs').set({});
    await emulator.reset();
    await emulator.restore(snapshot);
    await emulator.clear();
    expect(await idsOf(theirs)).toEqual(['ada', 'theirs']);
  });

  test('restore() brings back times, and later writes come after them', async () => {
    const emulator = await start();
    const doc = emulator.firestore().doc('c/d');
    await doc.set({ n: 1 });
    const { writeTime: lastUpdateTime } = await doc.set({ n: 2 });
    const before = await timesOf(doc);
    const snapshot = await emulator.snapshot();
    await doc.delete();
    const { writeTime: undone } = await doc.set({ n: 3 });
    await emulator.restore(snapshot);
    expect(await timesOf(doc)).toEqual(before);
    const { writeTime } = await doc.update({ n: 4 }, { lastUpdateTime });
    expect(writeTime.valueOf() > undone.valueOf()).toBe(true);
  });

  test('a snapshot seeds other emulators, which then share nothing', async () => {
    const source = await start({ seed });
    await source.seed({ 'c/d': {} }, NAMED);
    const before = await timesOf(source.firestore().doc('users/ada'));
    const snapshot = await source.snapshot();
    const first = await start({ seed: snapshot });
    await source.stop();
    await first.firestore().doc('users/ada').delete();
    const second = await start({ seed: snapshot, projectId: 'elsewhere' });
    await snapshot.release();

    expect(await timesOf(second.firestore().doc('users/ada'))).toEqual(before);
    await first.reset();
    for (const emulator of [first, second]) {
      expect([await emulator.dump(), await emulator.dump('', NAMED)]).toEqual([
        seed,
        { 'c/d': {} },
      ]);
    }
  });

  test('a released snapshot cannot be used, and what was restored from it stays', async () => {
    const emulator = await start({ seed });
    const snapshot = await emulator.snapshot();
    await emulator.clear();
    await emulator.restore(snapshot);
    await snapshot.release();
    await snapshot.release();
    await expect(emulator.restore(snapshot)).rejects.toThrow(/^restore\(\): .*released/);
    await expect(emulator.seed(snapshot)).rejects.toThrow(/^seed\(\): .*released/);
    expect(await emulator.dump()).toEqual(seed);
  });

  test('restore() says what it takes, when snapshot() was not awaited', async () => {
    const emulator = await start();
    const pending = emulator.snapshot();
    await pending;
    await expect(emulator.restore(pending as never)).rejects.toThrow(
      /^restore\(\): .*a result of snapshot\(\), not Promise/,
    );
  });

  test('queries on a large collection follow reset() and restore()', async () => {
    const emulator = await start({ seed: { c: documents(100, (n) => ({ n })) } });
    const c = emulator.firestore().collection('c');
    const top = () => idsOf(c.orderBy('n', 'desc').limit(1));
    await c.doc('new').set({ n: 1000 });
    const snapshot = await emulator.snapshot();
    expect(await top()).toEqual(['new']);
    await emulator.reset();
    expect(await top()).toEqual([idAt(99)]);
    await emulator.clear();
    expect(await top()).toEqual([]);
    await emulator.restore(snapshot);
    expect(await top()).toEqual(['new']);
  });

  test('the helpers and writes can come in any order', async () => {
    const emulator = await start({ seed });
    const clients = [emulator.firestore(), emulator.firestore(NAMED)];
    const step = fc.record({
      action: fc.constantFrom(
        'set',
        'delete',
        'seed',
        'snapshot',
        'restore',
        'seedSnapshot',
        'reset',
        'clear',
      ),
      database: fc.nat(1),
      path: fc.constantFrom(...Object.keys(seed), 'users/bob'),
      n: fc.nat(),
    });
    const property = fc.asyncProperty(
      fc.noBias(fc.array(step, { minLength: 20 })),
      async (steps) => {
        await emulator.reset();
        let state: Dump[] = [seed, {}];
        const snapshots: [Snapshot, Dump[]][] = [[await emulator.snapshot(), state]];
        for (const { action, database, path, n } of steps) {
          const [snapshot, saved] = snapshots[n % snapshots.length];
          state = state.map((each) => ({ ...each }));
          switch (action) {
            case 'set':
              await clients[database].doc(path).set({ n });
              state[database][path] = { n };
              break;
            case 'delete':
              await clients[database].doc(path).delete();
              delete state[database][path];
              break;
            case 'seed':
              await emulator.seed({ [path]: { n } }, database ? NAMED : {});
              state[database][path] = { n };
              break;
            case 'snapshot':
              snapshots.push([await emulator.snapshot(), state]);
              break;
            case 'restore':
              await emulator.restore(snapshot);
              state = saved;
              break;
            case 'seedSnapshot':
              await emulator.seed(snapshot);
              state = state.map((each, i) => ({ ...each, ...saved[i] }));
              break;
            default:
              await emulator[action]();
              state = [action === 'reset' ? seed : {}, {}];
          }
          expect([await emulator.dump(), await emulator.dump('', NAMED)]).toEqual(state);
        }
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });
});
