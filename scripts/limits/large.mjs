// Inputs of legal size that would show quadratic work, deep recursion or a spread of too many arguments.
import assert from 'node:assert/strict';
import { startEmulator } from '../../dist/index.js';
import {
  database,
  endsWith,
  from,
  http,
  keyed,
  MIB,
  nameOf,
  parent,
  times,
  touches,
  update,
} from './parts.mjs';

const MANY = 150_000;
const NULL = { nullValue: 0 };
const INVALID = 'INVALID_ARGUMENT';
const seed = { c: times(2000, (id) => ({ id, n: id })) };

const paths = (count) => times(count, (n) => `f${n}`);
const fields = (count) => paths(count).map((fieldPath) => ({ fieldPath }));
const integer = (integerValue) => ({ integerValue });
const integers = (count) => ({ values: times(count, integer) });
const filter = (op, value) => ({ fieldFilter: { field: { fieldPath: 'n' }, op, value } });
const query = (clauses) => ({ parent, structuredQuery: { from, ...clauses } });
const commit = (writes) => ({ database, writes });

/** Calls, each a method, its expected status and its requests. */
const calls = (make, options) => ({
  options: { seed, ...options },
  async run({ client }) {
    for (const [method, code, ...requests] of make())
      await endsWith(code, client.call(method, ...requests));
  },
});

/** Seeds, each a file's name and text. They may be refused, but only as bad input. */
const files = (make) => ({
  async run({ emulator, file }) {
    for (const [name, text] of make()) {
      await emulator.seed(file(name, text)).catch((error) => {
        assert.equal(error.name, 'UsageError', error.stack);
        assert.doesNotMatch(error.message, /call stack/);
      });
      await emulator.dump();
      await emulator.clear();
    }
  },
});

const manyWrites = (store) =>
  calls(
    () => [
      ['Commit', 'OK', commit(times(MANY, (id) => update(id)))],
      ['RunQuery', 'OK', query({ offset: MANY - 1 })],
      ['BatchWrite', 'OK', commit(times(MANY, (id) => ({ delete: nameOf(id) })))],
      ['Reset', 'OK', { projectId: 'demo-test' }],
    ],
    { store },
  );

export const LARGE = {
  '150,000 writes in a request': manyWrites('memory'),
  '150,000 writes in a request, on disk': manyWrites('disk'),
  '20,000 updates of a document of 1,000,000 empty values': calls(() => {
    const a = { arrayValue: { values: Array(1_000_000).fill({ bytesValue: Buffer.alloc(0) }) } };
    return [
      ['Commit', 'UNIMPLEMENTED', commit([update('d', { a }), ...touches(20_000, 'n', integer)])],
    ];
  }),
  '2,000 updates of a deep document whose index entries are counted': calls(
    () => {
      let deep = keyed(19_000, () => NULL);
      for (let level = 0; level < 18; level++) deep = { m: { mapValue: { fields: deep } } };
      return [['Commit', 'OK', commit([update('d', deep), ...touches(2000, 'n', integer)])]];
    },
    {
      indexes: {
        indexes: [],
        fieldOverrides: [{ collectionGroup: 'c', fieldPath: 'n', indexes: [] }],
      },
    },
  ),
  'a seed whose shared parts stand for 16 million values': {
    async run({ emulator }) {
      let shared = { v: 1 };
      for (let level = 0; level < 12; level++) shared = keyed(4, () => shared);
      await assert.rejects(emulator.seed({ 'c/d': shared }), /more values than fit/);
    },
  },
  '50,000 writes that wait for a lock': {
    options: { limits: { lockWaitMs: 100 } },
    async run({ client }) {
      await client.ask('RunQuery', { ...query(), newTransaction: { readWrite: {} } });
      await client.ask('BatchWrite', commit(times(50_000, (id) => update(id))));
    },
  },
  '150,000 names in a read, a transaction and a target': calls(() => {
    const documents = times(MANY, nameOf);
    return [
      ['BatchGetDocuments', 'OK', { database, documents, newTransaction: { readWrite: {} } }],
      ['Listen', 'OK', { database, addTarget: { documents: { documents } } }],
    ];
  }),
  '200,000 fields, elements and paths in a mask': calls(() => {
    const mask = { fieldPaths: paths(200_000) };
    const union = { fieldPath: 'a', appendMissingElements: integers(200_000) };
    return [
      [
        'Commit',
        INVALID,
        commit([
          update(
            'd',
            keyed(200_000, () => NULL),
          ),
        ]),
      ],
      ['Commit', INVALID, commit([update('d', {}, { updateTransforms: [union] })])],
      [
        'Commit',
        'OK',
        commit([
          update(
            'd',
            keyed(120_000, () => NULL),
            { updateMask: mask },
          ),
        ]),
      ],
      ['GetDocument', 'OK', { name: nameOf('d'), mask }],
    ];
  }),
  'a mask of 200,000 paths on 2,000 documents': calls(() => {
    const mask = { fieldPaths: paths(200_000) };
    return [
      ['RunQuery', 'OK', query({ select: { fields: fields(200_000) } })],
      ['BatchGetDocuments', 'OK', { database, documents: times(2000, nameOf), mask }],
    ];
  }),
  'an array of 200,000 elements in an index': calls(() => [
    ['RunQuery', 'OK', query({ where: filter('ARRAY_CONTAINS', NULL) })],
    [
      'Commit',
      'OK',
      commit([
        update('d', {
          n: {
            arrayValue: {
              values: times(200_000, (n) => ({ bytesValue: Buffer.of(n >> 16, n >> 8, n) })),
            },
          },
        }),
      ]),
    ],
    ['RunQuery', 'OK', query({ where: filter('ARRAY_CONTAINS', NULL) })],
    ['RunQuery', 'OK', query({ orderBy: [{ field: { fieldPath: 'n' } }] })],
  ]),
  '200,000 parts of a query': calls(() => {
    const many = (part) => Array(200_000).fill(part);
    const composite = (op, filters) => ({ compositeFilter: { op, filters } });
    const aggregation = { structuredQuery: { from }, aggregations: many({ count: {} }) };
    return [
      ...[
        { from: many(from[0]) },
        { where: composite('OR', many(filter('EQUAL', NULL))) },
        { where: filter('IN', { arrayValue: integers(200_000) }) },
        { orderBy: fields(200_000).map((field) => ({ field })) },
        { startAt: integers(200_000) },
      ].map((clauses) => ['RunQuery', INVALID, query(clauses)]),
      ['RunAggregationQuery', INVALID, { parent, structuredAggregationQuery: aggregation }],
    ];
  }),
  'megabytes of name, token and order': calls(() => {
    const list = (request) => ['ListDocuments', INVALID, { parent, collectionId: 'c', ...request }];
    const projectId = 'demo-test';
    return [
      ['GetDocument', INVALID, { name: nameOf('d/c/'.repeat(2 * MIB) + 'd') }],
      ['GetDocument', INVALID, { name: nameOf(`__id${'9'.repeat(8 * MIB)}__`) }],
      ['ReadDocuments', INVALID, { projectId, path: Array(MIB).fill('c') }],
      ['Rollback', INVALID, { database, transaction: Buffer.alloc(8 * MIB, '9') }],
      list({ pageToken: 'A'.repeat(8 * MIB) }),
      ...[' ', '`', '``', '\\`', 'a,', 'a ', ', '].map((unit) =>
        list({ orderBy: `a${unit.repeat(99_000)}\`` }),
      ),
    ];
  }),
  'long runs in a URL and a body': {
    async run({ emulator }) {
      for (const unit of ['a/', '/', ':', '%2F', 'a:b/', 'documents/']) {
        const path = `${parent}/${unit.repeat(120_000 / unit.length)}/:x`;
        for (const body of [undefined, '{}']) assert.match(await http(emulator, path, body), /^40/);
      }
      const run = (unit) => unit.repeat((4 * MIB) / unit.length);
      const values = [
        ...['integer', 'double', 'bytes', 'timestamp'].flatMap((type) =>
          [`"${run('9')}!"`, `"${run('=')}!"`, `"${run(' ')}!"`, `1.${run('0')}1e999`].map(
            (text) => `"${type}Value":${text}`,
          ),
        ),
        `"integerValue":1${run('0')}`,
        `"integerValue":1e999999999`,
        `"integerValue":1${run('0')}1.0`,
        `"stringValue":"${run('\\n')}"`,
        `"timestampValue":"2020-01-01T00:00:00.${run('0')}"`,
      ];
      for (const value of values)
        assert.match(await http(emulator, `${parent}/c`, `{"fields":{"v":{${value}}}}`), /^400/);
    },
  },
  'long runs in a fixture': files(() => {
    const run = (unit) => unit.repeat((2 * MIB) / unit.length);
    const tagged = (type, value) => JSON.stringify({ __datatype__: type, value });
    const values = [
      run('9'),
      `1${run('0')}1.0`,
      `"${run('\\n')}"`,
      ...['integer', 'double', 'bytes', 'timestamp', 'documentReference'].flatMap((type) =>
        [run('9'), `${run('A')}!`, `${run('=')}!`, run('c/')].map((text) => tagged(type, text)),
      ),
      tagged('vector', Array(200_000).fill(1)),
      `{"_path":{"segments":[${Array(200_000).fill('"c"')}]}}`,
    ];
    return [
      ...values.map((value) => ['f.json', `{"c/d":{"v":${value}}}`]),
      ...values.slice(0, 3).map((value) => ['f.yaml', `c/d: { v: ${value} }`]),
      ['f.json', `{"${run('/')}c":{}}`],
      ['f.ndjson', `${run(' ')}!`],
      ['f.ndjson', run('\n')],
    ];
  }),
  '150,000 documents, fields and merged keys in a fixture': files(() => [
    ['f.json', JSON.stringify({ c: times(MANY, (n) => ({ n })) })],
    ['f.json', JSON.stringify({ 'c/d': { __collections__: keyed(MANY, () => ({ d: {} })) } })],
    ['f.json', JSON.stringify({ 'c/d': keyed(MANY, () => null) })],
    ['f.yaml', `c/a: &a { n: 1 }\nc/d: { <<: [${Array(MANY).fill('*a')}] }`],
  ]),
  '20,000 indexes and overrides in a file': {
    async run() {
      const ascending = (fieldPath) => ({ fieldPath, order: 'ASCENDING' });
      const indexes = paths(20_000).map((path) => ({
        collectionGroup: 'c',
        queryScope: 'COLLECTION',
        fields: [ascending(path), ascending('n')],
      }));
      const fieldOverrides = fields(20_000).map((f) => ({
        collectionGroup: 'c',
        ...f,
        indexes: [],
      }));
      const emulator = await startEmulator({ indexes: { indexes, fieldOverrides } });
      await emulator.firestore().collection('c').where('f9', '==', 1).orderBy('n').get();
      await emulator.stop();
    },
  },
};
