/** What belongs to an emulator in this process: its options, its port, its log and its end. */
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server } from 'node:net';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { FieldValue, Firestore } from '@google-cloud/firestore';
import type { EmulatorOptions } from '../lib';
import { documents, idAt, times } from './support/data';
import { type Transport, useEmulators } from './support/emulator';
import { type Message, rawClient } from './support/raw';
import {
  DATABASE,
  failedPrecondition,
  INVALID,
  nameOf,
  OK,
  pathOf,
  ROOT,
  statusOf,
  update,
} from './support/wire';

const start = useEmulators();
const transports: Transport[] = ['direct', 'socket'];

const hasIPv6 = Object.values(networkInterfaces())
  .flat()
  .some((each) => each?.address === '::1');
const LOOPBACKS = hasIPv6 ? ['127.0.0.1', '::1'] : ['127.0.0.1'];

const environment = { ...process.env };
const cleanUps: (() => unknown)[] = [];
afterEach(async () => {
  jest.useRealTimers();
  jest.restoreAllMocks();
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, environment);
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});

async function occupy(host: string, port = 0): Promise<Server> {
  const server = createServer();
  await once(server.listen(port, host), 'listening');
  cleanUps.push(() => server.close());
  return server;
}
const portOf = (server: Server) => (server.address() as AddressInfo).port;

async function startWithRaw(transport: Transport, options?: EmulatorOptions) {
  const emulator = await start(options);
  const raw = rawClient(emulator, transport);
  cleanUps.push(raw.close);
  return { emulator, raw };
}

/** The lines of the log of emulators started from now on, without their timings. */
function captureLog(debug = 'embedded-firestore'): string[] {
  const lines: string[] = [];
  process.env.DEBUG = debug;
  jest.spyOn(process.stderr, 'write').mockImplementation((line) => {
    lines.push(String(line).replace(/ \([\d.]+ ms\)/, ''));
    return true;
  });
  return lines;
}

describe('options', () => {
  test.each([
    [{ prot: 1 }, '"prot" is not an option'],
    [{ port: '8080' }, `"port" must be a whole number from 0 to 65535, not '8080'`],
    [{ port: 65_536 }, '"port" must be'],
    [{ port: 1.5 }, '"port" must be'],
    [{ hostname: '' }, '"hostname" must be'],
    [{ projectId: 'a/b' }, '"projectId" must be'],
    [{ setEnv: 'yes' }, '"setEnv" must be true or false'],
    [{ seed: null }, 'a seed is'],
    [{ limits: 5 }, '"limits" must be an object'],
    [{ limits: { maxWrites: 1 } }, '"limits.maxWrites" is not an option'],
    [{ limits: { maxWritesPerCommit: 0 } }, '"limits.maxWritesPerCommit" must be'],
    [{ limits: { historyBytes: -1 } }, '"limits.historyBytes" must be'],
    [{ limits: { lockWaitMs: NaN } }, '"limits.lockWaitMs" must be'],
    ['seed.json', 'the options must be an object'],
  ])('%j is an error that names the option', async (options, message) => {
    await expect(start(options as never)).rejects.toThrow(`startEmulator(): ${message}`);
  });

  test('undefined means the default', async () => {
    const emulator = await start({
      projectId: undefined,
      seed: undefined,
      limits: { historyBytes: undefined },
    });
    expect([emulator.projectId, await emulator.dump()]).toEqual(['demo-test', {}]);
  });

  test('maxWritesPerCommit limits clients, but not seeds', async () => {
    const { emulator, raw } = await startWithRaw('direct', {
      limits: { maxWritesPerCommit: 2 },
      seed: { a: documents(3) },
    });
    const commit = (count: number) =>
      statusOf(
        raw.call('Commit', { database: DATABASE, writes: times(count, (i) => update(`c/${i}`)) }),
      );
    expect([await commit(3), await commit(2)]).toEqual([INVALID, OK]);
    await emulator.seed({ b: documents(3) });
    expect(Object.keys(await emulator.dump())).toHaveLength(3 + 2 + 3);
  });

  test('historyBytes bounds how far back a read can go', async () => {
    const { raw } = await startWithRaw('direct', { limits: { historyBytes: 50_000 } });
    const versions = [];
    for (let i = 0; i < 10; i++) {
      const writes = [update('c/d', { blob: Buffer.alloc(10_000, i) })];
      versions.push((await raw.call('Commit', { database: DATABASE, writes })).commitTime);
    }
    const at = (readTime: Message) => raw.call('GetDocument', { name: nameOf('c/d'), readTime });
    expect((await at(versions[7])).updateTime).toEqual(versions[7]);
    expect(await statusOf(at(versions[2]))).toEqual(
      failedPrecondition("The requested 'read_time' is too old."),
    );
  });
});

describe('setEnv', () => {
  test('is off by default', async () => {
    await start();
    expect({ ...process.env }).toEqual(environment);
  });

  test('points a plain client at the emulator, until stop()', async () => {
    process.env.GCLOUD_PROJECT = 'before';
    const emulator = await start({ setEnv: true });
    expect({ ...process.env }).toEqual({ ...environment, ...emulator.env });
    const db = new Firestore();
    await db.doc('c/d').set({});
    await db.terminate();
    expect(await emulator.dump()).toEqual({ 'c/d': {} });
    await emulator.stop();
    expect({ ...process.env }).toStrictEqual({ ...environment, GCLOUD_PROJECT: 'before' });
  });

  test('replaces a GOOGLE_CLOUD_PROJECT that is set, as `env` does for a child', async () => {
    process.env.GOOGLE_CLOUD_PROJECT = 'real';
    expect((await start()).env.GOOGLE_CLOUD_PROJECT).toBe('demo-test');
    const emulator = await start({ setEnv: true });
    expect(process.env.GOOGLE_CLOUD_PROJECT).toBe('demo-test');
    await emulator.stop();
    expect(process.env.GOOGLE_CLOUD_PROJECT).toBe('real');
  });

  test.each([0, 1])('of two emulators is undone when number %i stops first', async (first) => {
    const both = [await start({ setEnv: true }), await start({ setEnv: true })];
    await both[first].stop();
    expect(process.env.FIRESTORE_EMULATOR_HOST).toBe(both[1 - first].host);
    await both[1 - first].stop();
    expect({ ...process.env }).toStrictEqual(environment);
  });
});

describe('the port', () => {
  test.each([undefined, 'localhost', ...LOOPBACKS.slice(1)])(
    'answers on each loopback family, with hostname %s',
    async (hostname) => {
      const emulator = await start({ hostname, seed: { 'c/d': { n: 1 } } });
      for (const address of [...LOOPBACKS, 'localhost']) {
        const host = `${address === '::1' ? '[::1]' : address}:${emulator.port}`;
        const raw = rawClient({ ...emulator, host, clientSettings: () => ({}) }, 'socket');
        cleanUps.push(raw.close);
        expect(await statusOf(raw.call('GetDocument', { name: nameOf('c/d') }))).toEqual(OK);
      }
      const doc = await emulator.firestore({ transport: 'socket' }).doc('c/d').get();
      expect(doc.data()).toEqual({ n: 1 });
    },
  );

  test.each(LOOPBACKS)(
    'that is taken on %s is an error, which leaves nothing behind',
    async (address) => {
      const server = await occupy(address);
      const port = portOf(server);
      await expect(start({ port, setEnv: true })).rejects.toMatchObject({
        code: 'EADDRINUSE',
        message: expect.stringContaining(`:${port}: the port is in use`),
      });
      expect(process.env.FIRESTORE_EMULATOR_HOST).toBeUndefined();
      await once(server.close(), 'close');
      expect((await start({ port })).port).toBe(port);
    },
  );

  test('is free after stop(), though a connection is open and silent', async () => {
    const first = await start();
    const { port } = first;
    await first.firestore({ transport: 'socket' }).doc('c/first').set({});
    const socket = connect(port, '127.0.0.1').on('error', () => undefined);
    await once(socket, 'connect');
    await Promise.all([first.stop(), new Promise((resolve) => socket.on('close', resolve))]);
    const second = await start({ port });
    await second.firestore({ transport: 'socket' }).doc('c/second').set({});
    expect(await second.dump()).toEqual({ 'c/second': {} });
  });

  test.each(['junk\r\n\r\n', 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n' + '\xff'.repeat(50), 'P'])(
    'outlives a client that sends %#',
    async (bytes) => {
      const emulator = await start();
      const socket = connect(emulator.port, '127.0.0.1').on('error', () => undefined);
      await new Promise((resolve) => socket.end(bytes, 'latin1').resume().on('close', resolve));
      expect(
        await statusOf(emulator.firestore({ transport: 'socket' }).doc('c/d').set({})),
      ).toEqual(OK);
    },
  );
});

describe.each(transports)('a large result, %s', (transport) => {
  const COUNT = 500;
  const blob = Buffer.alloc(10_000);

  /** A stream whose first message has arrived, and which then lay unread for many round trips. */
  async function stalledQuery() {
    const log = captureLog();
    const { emulator, raw } = await startWithRaw(transport, {
      seed: { c: documents(COUNT, () => ({ blob })) },
    });
    const stream = raw.stub.RunQuery({
      parent: ROOT,
      structuredQuery: { from: [{ collectionId: 'c' }] },
    });
    stream.on('error', () => undefined);
    await once(stream, 'readable');
    const roundTrip = () => raw.call('ListCollectionIds', { parent: ROOT });
    for (let i = 0; i < 50; i++) await roundTrip();
    const outcomes = () =>
      log
        .filter((line) => line.includes('RunQuery'))
        .map((line) => /(OK|[A-Z_]+(?=:))/.exec(line)?.[0]);
    return { emulator, stream, outcomes, roundTrip };
  }

  test('waits for its reader, and stays that of its read time', async () => {
    const { emulator, stream, outcomes } = await stalledQuery();
    expect(outcomes()).toEqual([]);
    await emulator.clear();
    const paths = await stream.map(({ document }: Message) => pathOf(document)).toArray();
    expect(paths).toEqual(times(COUNT, (i) => `c/${idAt(i)}`));
    expect(outcomes()).toEqual(['OK']);
  });

  test('is dropped when the client cancels', async () => {
    const { stream, outcomes, roundTrip } = await stalledQuery();
    stream.cancel();
    while (outcomes().length === 0) await roundTrip();
    expect(outcomes()).toEqual(['CANCELLED']);
  });

  test('is ended by stop(), and does not pass for complete', async () => {
    const { emulator, stream, outcomes } = await stalledQuery();
    const status = new Promise<Message>((resolve) => stream.on('status', resolve));
    await emulator.stop();
    expect(outcomes()).toEqual(['FAILED_PRECONDITION']);
    stream.resume();
    expect((await status).code).not.toBe(0);
  });
});

test.each(transports)('the SDK takes the refusal of a %s stream as final', async (transport) => {
  const log = captureLog();
  const query = (await start())
    .firestore({ transport })
    .collection('c')
    .where('n', 'in', times(31, Number));
  expect(await statusOf(query.get())).toEqual(INVALID);
  expect(await statusOf(query.count().get())).toEqual(INVALID);
  expect(log.map((line) => line.split(' ')[1])).toEqual(['RunQuery', 'RunAggregationQuery']);
});

describe('DEBUG', () => {
  test.each(transports)('logs each %s call with its outcome', async (transport) => {
    const log = captureLog();
    const db = (await start()).firestore({ transport });
    await db.doc('c/d').set({});
    await db.collection('c').get();
    await statusOf(db.doc('c/d').create({}));
    expect(log).toEqual([
      'embedded-firestore Commit demo-test:c/d OK\n',
      'embedded-firestore RunQuery demo-test:c OK\n',
      `embedded-firestore Commit demo-test:c/d ALREADY_EXISTS: Document already exists: ${nameOf('c/d')}\n`,
    ]);
  });

  test.each([
    ['other,embedded-firestore', 1],
    ['*', 1],
    ['embedded-*', 1],
    ['', 0],
    ['embedded', 0],
    ['*,-embedded-firestore', 0],
    ['(', 0],
  ])('=%s gives %i lines for a call', async (debug, count) => {
    const log = captureLog(debug);
    await (await start()).firestore().doc('c/d').get();
    expect(log).toHaveLength(count);
  });
});

describe.each(transports)('a deadline, %s', (transport) => {
  test('that has passed stops the write', async () => {
    const emulator = await start();
    const raw = rawClient(emulator, transport);
    cleanUps.push(raw.close);
    const request = { database: raw.database, writes: [update('c/d', {})] };
    const error = await new Promise((done) => raw.stub.Commit(request, { deadline: 0 }, done));
    expect(error).toMatchObject({ code: 4 });
    expect(await emulator.dump()).toEqual({});
  });
});

test('a mock of Date.now moves no deadline on the direct channel', async () => {
  const doc = (await start()).firestore().doc('c/d');
  jest.spyOn(Date, 'now').mockReturnValue(Date.UTC(2100, 0));
  await doc.set({ n: 1 });
  expect((await doc.get()).data()).toEqual({ n: 1 });
});

describe.each(transports)('under fake timers, %s', (transport) => {
  test.each(['before', 'after'])(
    'everything works when the library is loaded %s them',
    async (when) => {
      let startEmulator = start;
      jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'], now: 0 });
      if (when === 'after') {
        await jest.isolateModulesAsync(async () => {
          ({ startEmulator } = await import('../lib'));
        });
      }
      const emulator = await startEmulator();
      const doc = emulator.firestore({ transport }).doc('c/d');
      await doc.set({ first: FieldValue.serverTimestamp() });
      await doc.update({ second: FieldValue.serverTimestamp() });
      const { first, second } = (await doc.get()).data()!;
      await emulator.reset();
      await emulator.stop();
      jest.useRealTimers();
      expect(first.toMillis()).toBeLessThan(second.toMillis());
      expect(first.toDate().getUTCFullYear()).toBeGreaterThan(1970);
    },
  );
});

test('what is loaded after jest.resetModules() still gives proper errors', async () => {
  const emulator = await start({ edition: 'enterprise', seed: { 'c/d': {} } });
  jest.resetModules();
  const rest = (path: string, init = {}) =>
    fetch(`${emulator.url}/v1/${ROOT}${path}`, init).then((response) => response.json());
  const body = JSON.stringify({
    structuredPipeline: { pipeline: { stages: [{ name: 'limit' }] } },
  });

  expect(await rest('/c/absent')).toMatchObject({ error: { status: 'NOT_FOUND' } });
  expect(await rest(':executePipeline', { method: 'POST', body })).toMatchObject([
    { error: { status: 'INVALID_ARGUMENT' } },
  ]);
  await expect(emulator.seed('absent.json')).rejects.toThrow(/^seed\(\): .*absent\.json/);
});

describe.each(transports)('a process that uses the built library, %s', (transport) => {
  /** Stops an emulator while a large result is on its way, then runs `afterwards`. */
  function outputOf(afterwards: string) {
    const script = `
      const { once } = require('node:events');
      const { startEmulator } = require(${JSON.stringify(join(__dirname, '..'))});
      (async () => {
        const blob = Buffer.alloc(10000);
        const emulator = await startEmulator({
          seed: { c: Array.from({ length: 500 }, (_, id) => ({ id, blob })) },
        });
        const db = emulator.firestore({ transport: '${transport}' });
        await db.doc('c/0').create({}).catch(() => {});
        const stream = db.collection('c').stream();
        const failure = new Promise((resolve) => stream.on('error', resolve));
        await once(stream, 'readable');
        await emulator.stop();
        ${afterwards}
      })();`;
    const env = { METADATA_SERVER_DETECTION: 'none' };
    return promisify(execFile)(process.execPath, ['-e', script], { env, timeout: 20_000 });
  }

  test('prints nothing and exits by itself, with a stream unread', async () => {
    expect(await outputOf(`console.log('stopped');`)).toEqual({ stdout: 'stopped\n', stderr: '' });
  });

  test('does not crash when a stream is read on after stop()', async () => {
    const output = await outputOf(`stream.resume(); await failure; console.log('failed');`);
    expect(output).toEqual({ stdout: 'failed\n', stderr: '' });
  });
});
