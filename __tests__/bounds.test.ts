/** Our own limits, each at the limit and just past it. `npm run check:limits` has the heavy ones. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Filter } from '@google-cloud/firestore';
import { WriteStreams } from '../lib/engine/write/streams';
import { defineIndex } from '../lib/model/index-definition';
import { IndexSet } from '../lib/storage/index-set';
import { documents, times } from './support/data';
import { useBackend, useEmulators } from './support/emulator';
import { call, field, from, rowsOf, stage } from './support/pipeline';
import type { Message } from './support/raw';
import { and, DATABASE, delimited, invalid, OK, ROOT, statusOf, where } from './support/wire';

const MIB = 1024 * 1024;
const backend = useBackend('direct');
const enterprise = useBackend('direct', { edition: 'enterprise', seed: { 'c/d': { n: 1 } } });
const start = useEmulators();
const folder = mkdtempSync(join(tmpdir(), 'embedded-firestore-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

const messageOf = (attempt: Promise<unknown>) =>
  attempt.then(
    () => 'accepted',
    (error) => error.message,
  );

async function post(path: string, body: string, headers = {}) {
  const url = `${backend.emulator.url}/v1/${ROOT}${path}`;
  const response = await fetch(url, { method: 'POST', body, headers });
  return `${response.status} ${await response.text()}`;
}

function seedNested(name: string, levels: number) {
  writeFileSync(
    join(folder, name),
    `{"c/d": {"v": ${'['.repeat(levels - 2)}1${']'.repeat(levels - 2)}}}`,
  );
  return messageOf(backend.emulator.seed(join(folder, name)));
}

const wrapped = (levels: number, ...numbers: number[]): Buffer =>
  times(levels, (n) => numbers[(levels - 1 - n) % numbers.length]).reduce<Buffer>(
    (inner, number) => delimited(number, inner),
    Buffer.alloc(0),
  );

const repeated = (count: number, each: Message, ...rest: Message[]) =>
  messageOf(rowsOf(enterprise.raw, [from('c'), ...times(count, () => each), ...rest]));

/** Where what is at the limit breaks another rule, it must get as far as that rule. */
test.each<[string, number, (size: number) => Promise<string>, string, string]>([
  [
    'levels in a JSON file',
    500,
    (n) => seedNested('f.json', n),
    'f.json: "c/d"',
    'nested over 500',
  ],
  [
    'levels in a YAML file',
    500,
    (n) => seedNested('f.yaml', n),
    'f.yaml: "c/d"',
    'nested over 500',
  ],
  [
    'levels in a REST body',
    300,
    (n) => post(':commit', `{"x":${'['.repeat(n - 1)}1${']'.repeat(n - 1)}}`),
    'Unknown name',
    'The limit is 300 levels',
  ],
  [
    'KiB in a header',
    127,
    (n) => post(':commit', '{}', { padding: 'x'.repeat(n * 1024) }),
    '200',
    '431',
  ],
  [
    'levels in a message',
    400,
    // A query, its filter, and then composite filters inside one another.
    (n) =>
      messageOf(
        backend.raw.callWithBytes('RunQuery', delimited(2, delimited(3, wrapped(n - 2, 1, 2)))),
      ),
    'lacks "projects"',
    'nested too deeply',
  ],
  [
    'characters in order_by',
    200_000,
    (n) =>
      messageOf(
        backend.raw.call('ListDocuments', {
          parent: ROOT,
          collectionId: 'c',
          orderBy: 'a'.padEnd(n),
        }),
      ),
    'accepted',
    'INVALID_ARGUMENT',
  ],
  [
    'updates of a 1,000,000-byte document in a commit',
    537,
    (n) => {
      const batch = backend.db.batch();
      const doc = backend.db.doc('c/d');
      batch.set(doc, { blob: Buffer.alloc(1_000_000) });
      times(n - 1, (count) => batch.update(doc, { count }));
      return messageOf(batch.commit());
    },
    'accepted',
    'more than 512 MiB',
  ],
  [
    'fields in an index, beside the name',
    99,
    async (n) => {
      const { db, emulator } = backend;
      const filters = times(n - 1, (i) => Filter.where(`f${i}`, '==', 1));
      await db
        .collection(`c${n}`)
        .where(Filter.and(...filters))
        .orderBy('last')
        .get();
      return JSON.stringify(await emulator.requiredIndexes()).includes(`"c${n}"`)
        ? 'listed'
        : 'left out';
    },
    'listed',
    'left out',
  ],
  [
    'stages in a pipeline',
    1000,
    (n) => repeated(n - 1, stage('sort', { direction: 'ascending', expression: field('n') })),
    'accepted',
    'at most 1000 stages',
  ],
  [
    'levels in a row of a pipeline',
    200,
    (n) =>
      repeated(
        n - 1,
        stage('add_fields', { n: call('array', field('n')) }),
        stage('select', { m: 1n }),
      ),
    'accepted',
    'at most 200 levels',
  ],
])('%s stop at %i', async (_name, most, attempt, atLimit, pastLimit) => {
  expect(await attempt(most)).toContain(atLimit);
  expect(await attempt(most + 1)).toContain(pastLimit);
});

test('repeats are looked for in a normal form of up to 1,000 branches', async () => {
  const run = (...sizes: number[]) => {
    const filters = sizes.map((size, n) => where(`f${n}`, 'IN', Array(size).fill(1n)));
    const structuredQuery = { from: [{ collectionId: 'c' }], where: and(...filters) };
    return statusOf(backend.raw.call('RunQuery', { parent: ROOT, structuredQuery }));
  };
  expect(await run(10, 10, 10)).toEqual(OK);
  expect(await run(7, 11, 13)).toEqual(invalid(expect.stringContaining('had 1001 disjunctions')));
});

test('a database keeps 256 indexes, and then drops the one that was used longest ago', () => {
  const indexes = new IndexSet();
  const kept = (count: number) => {
    const definitions = times(count, (n) =>
      defineIndex({ parent: '', collectionId: `c${n}`, allDescendants: true }, undefined, []),
    );
    for (const definition of definitions.filter((each) => !indexes.has(each)))
      indexes.add({ definition, entries: { size: 0, put() {}, remove() {} } }, 0);
    return definitions.map((each) => indexes.has(each));
  };
  expect(kept(256)).toEqual(times(256, () => true));
  expect(kept(257)).toEqual(times(257, (n) => n > 0));
});

describe('a Write stream', () => {
  test('keeps 1,000 unacknowledged answers', () => {
    const stream = new WriteStreams().create();
    times(1000, () => stream.record(0n, []));
    expect(stream.answersAfter(0)).toHaveLength(1000);
    stream.record(0n, []);
    expect(() => stream.answersAfter(0)).toThrow(stream.id);
  });

  test('can be resumed while it is among the last 100 closed', async () => {
    async function handshake(request = {}) {
      const [reply] = await backend.raw.stub
        .Write()
        .end({ database: DATABASE, ...request })
        .toArray();
      return reply;
    }
    const [first, second] = [await handshake(), await handshake()];
    for (let closed = 2; closed <= 100; closed++) await handshake();
    expect(await messageOf(handshake(first))).toContain(first.streamId);
    expect(await messageOf(handshake(second))).toBe('accepted');
  });
});

describe('on disk', () => {
  /** With names of 23 bytes and 32 for each document, as Firestore counts. */
  const ofBytes = (bytes: number) => ({
    c: times(16, (n) => ({
      id: String(1000 + n),
      b: Buffer.alloc((n === 0 ? bytes - 7.5 * MIB : MIB / 2) - 57),
    })),
  });

  test.each([
    ['5,000 documents', (more: number) => ({ c: documents(5000 + more) })],
    ['8 MiB', (more: number) => ofBytes(8 * MIB + more)],
  ])('a change of %s keeps the history', async (_size, make) => {
    const emulator = await start({ store: 'disk' });
    const doc = emulator.firestore().doc('other/d');
    async function readAcross(more: number) {
      await emulator.clear();
      const { writeTime: readTime } = await doc.set({});
      await emulator.seed(make(more));
      return messageOf(
        doc.firestore.runTransaction((t) => t.get(doc), { readOnly: true, readTime }),
      );
    }
    expect(await readAcross(0)).toBe('accepted');
    expect(await readAcross(1)).toContain('too old');
  });

  test.each([
    [8 * MIB, 'accepted'],
    [8 * MIB + 1, 'too large to outlive'],
  ])('a snapshot of %i bytes, after stop(), is %s', async (bytes, outcome) => {
    const emulator = await start({ store: 'disk', seed: ofBytes(bytes) });
    const snapshot = await emulator.snapshot();
    await emulator.stop();
    expect(await messageOf(start({ store: 'memory', seed: snapshot }))).toContain(outcome);
  });
});
