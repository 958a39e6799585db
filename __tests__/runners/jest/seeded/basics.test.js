const { FieldValue, Firestore, Timestamp } = require('@google-cloud/firestore');

const fromEnvironment = new Firestore();
const clients = {
  'new Firestore()': fromEnvironment,
  'firestore()': emulator.firestore(),
  'clientSettings()': new Firestore(emulator.clientSettings({ transport: 'socket' })),
};
const paths = async () => Object.keys(await emulator.dump());

afterEach(() => jest.useRealTimers());

test('setupFiles see the variables', () => {
  expect(globalThis.hostInSetupFiles).toBe(emulator.host);
});

test('the project is the default one, unless the emulator is shared', () => {
  expect(emulator.projectId).toMatch(process.env.SHARED ? /^demo-test-\w+$/ : /^demo-test$/);
});

describe.each(Object.entries(clients))('%s', (_name, db) => {
  test('starts from the seed, as do the hooks', async () => {
    expect(globalThis.pathsInBeforeEach).toEqual(['users/ada']);
    await db.doc('users/bob').create({ at: FieldValue.serverTimestamp() });
    expect(await paths()).toEqual(['users/ada', 'users/bob']);
  });

  test('gives the classes of the test', async () => {
    expect(db).toBeInstanceOf(Firestore);
    const born = (await db.doc('users/ada').get()).get('born');
    expect(born).toStrictEqual(Timestamp.fromDate(new Date('1815-12-10')));
    await expect(db.doc('users/ada').create({})).rejects.toBeInstanceOf(Error);
  });

  test.each([
    undefined,
    { now: 0 },
    { now: 4e12 },
    { doNotFake: ['performance'] },
    { legacyFakeTimers: true },
  ])('works under useFakeTimers(%j)', async (config) => {
    jest.useFakeTimers(config);
    const doc = db.doc('c/d');
    await emulator.injectFault({ delayMs: 5 });
    await doc.set({ n: 1 });
    await db.runTransaction(async (t) => t.update(doc, { n: (await t.get(doc)).get('n') + 1 }));
    expect((await db.collection('c').get()).docs[0].data()).toEqual({ n: 2 });
  });
});

test('what the handle returns belongs to the test', async () => {
  await emulator.seed({
    'c/d': { list: [{}], at: new Timestamp(1, 0), now: FieldValue.serverTimestamp() },
  });
  expect(await emulator.dump('c')).toStrictEqual({
    'c/d': {
      list: [{}],
      at: { __datatype__: 'timestamp', value: '1970-01-01T00:00:01.000000Z' },
      now: { __datatype__: 'timestamp', value: expect.any(String) },
    },
  });
  expect(await emulator.usage()).toStrictEqual({ reads: 0, writes: 0, deletes: 0 });
  expect(await emulator.requiredIndexes()).toStrictEqual({ indexes: [], fieldOverrides: [] });
  expect(emulator.env).toStrictEqual({
    FIRESTORE_EMULATOR_HOST: process.env.FIRESTORE_EMULATOR_HOST,
    GCLOUD_PROJECT: process.env.GCLOUD_PROJECT,
    METADATA_SERVER_DETECTION: 'none',
  });
  expect(await emulator.clock.now()).toBeInstanceOf(Date);
  const refused = emulator.seed(42);
  expect(refused).toBeInstanceOf(Promise);
  await expect(refused).rejects.toBeInstanceOf(Error);
  expect(() => emulator.firestore(42)).toThrow(Error);
});

test('snapshots cross to an emulator that the test starts, and back', async () => {
  const inner = await require('embedded-firestore').startEmulator({
    seed: await emulator.snapshot(),
  });
  await inner.seed({ 'users/bob': {} });
  await emulator.restore(await inner.snapshot());
  await inner.stop();
  expect(await paths()).toEqual(['users/ada', 'users/bob']);
});

test('listeners that are left open do not keep jest running', async () => {
  const sizes = Object.values(clients).map(
    (db) => new Promise((resolve) => db.collection('users').onSnapshot((s) => resolve(s.size))),
  );
  expect(await Promise.all(sizes)).toEqual([1, 1, 1]);
});

test('a mock of Date.now moves no deadline', async () => {
  const now = jest.spyOn(Date, 'now').mockReturnValue(Date.UTC(2100, 0));
  await emulator.firestore().doc('mocked/now').set({ n: 1 });
  now.mockRestore();
  expect(await emulator.dump('mocked')).toEqual({ 'mocked/now': { n: 1 } });
});
