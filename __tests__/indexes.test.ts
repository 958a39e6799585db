import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  AggregateField,
  type AggregateQuery,
  type AggregateSpec,
  FieldPath,
  FieldValue,
  Filter,
  Firestore,
  type Query,
  type VectorQuery,
} from '@google-cloud/firestore';
import { loadSync } from '@grpc/proto-loader';
import fc from 'fast-check';
import {
  connectEmulator,
  type DatabaseConfig,
  type EmulatorOptions,
  type RequiredIndexes,
  startEmulator,
} from '../lib';
import { IndexCatalog } from '../lib/engine/indexes/catalog';
import { readIndexFile } from '../lib/engine/indexes/file';
import { MissingIndexError } from '../lib/engine/indexes/missing';
import { requiredIndexes } from '../lib/engine/indexes/required';
import { compileQuery } from '../lib/engine/query/query';
import { UsageError } from '../lib/model/errors/usage';
import { parseFieldPath } from '../lib/model/field-path';
import { parseParentName } from '../lib/model/resource-name';
import { decodeQuery } from '../lib/service/codec/query';
import * as wire from '../lib/service/wire/firestore.generated';
import { onEveryRoute, useEmulators } from './support/emulator';
import { type Message, rawClient } from './support/raw';
import { failedPrecondition, invalid, OK, statusOf } from './support/wire';

const projectId = 'demo-fs-query-index';
const protos = loadSync(
  ['google/firestore/v1/firestore.proto', 'google/firestore/admin/v1/index.proto'],
  {
    includeDirs: [dirname(require.resolve('google-proto-files/package.json'))],
    enums: String,
  },
);

/** A query, an aggregation or a vector search of the SDK. */
type Runnable =
  | Pick<Query, 'explain'>
  | Pick<AggregateQuery<AggregateSpec>, 'explain'>
  | Pick<VectorQuery, 'explain'>;
type Build = (db: Firestore) => Runnable;

interface Setup extends DatabaseConfig {
  databaseId?: string;
}

interface Outcome {
  /** For each query, what explain lists or the error that refuses it. */
  answers: { used?: object[]; error?: Error }[];
  required: RequiredIndexes;
}

/** A client costs far more than an emulator, so each follows `run` from one emulator to the next. */
const clients: Record<string, Firestore> = {};
let channel: Message;
const movingChannel = {
  createCall: (...call: unknown[]) => channel.createCall(...call),
  close() {},
};
afterAll(() => Promise.all(Object.values(clients).map((db) => db.terminate())));

/** Runs queries in a fresh emulator. */
async function run(
  { databaseId = '(default)', ...config }: Setup,
  ...builds: Build[]
): Promise<Outcome> {
  const emulator = await startEmulator({ projectId, ...config });
  const settings = emulator.clientSettings({ databaseId });
  channel = settings['grpc.channelFactoryOverride']();
  const db = (clients[databaseId] ??= new Firestore({
    ...settings,
    'grpc.channelFactoryOverride': () => movingChannel,
  }));
  try {
    const answers = await Promise.all(builds.map((build) => explained(build(db))));
    return { answers, required: await emulator.requiredIndexes() };
  } finally {
    await emulator.stop();
  }
}

const explained = (query: Runnable) =>
  query.explain({ analyze: true }).then(
    ({ metrics }) => ({ used: metrics.planSummary.indexesUsed }),
    (error) => {
      if (error.code !== 9) throw error;
      return { error: new Error(error.details) };
    },
  );

const answer = async (setup: Setup, build: Build) => (await run(setup, build)).answers[0]!;

/** `index('qx', 'tags[] a -b emb<3>')`: contains, ascending, descending, vector. `**` marks a group. */
function index(collection: string, fields: string) {
  return {
    collectionGroup: collection.replace('**/', ''),
    queryScope: collection.startsWith('**/') ? 'COLLECTION_GROUP' : 'COLLECTION',
    fields: fields.split(' ').map((field) => {
      const [, minus, fieldPath, array, dimension] = /^(-?)(.+?)(?:(\[\])|<(\d+)>)?$/.exec(field)!;
      if (dimension) return { fieldPath, vectorConfig: { dimension: +dimension, flat: {} } };
      if (array) return { fieldPath, arrayConfig: 'CONTAINS' };
      return { fieldPath, order: minus ? 'DESCENDING' : 'ASCENDING' };
    }),
  };
}
const indexesOf = (collection: string, ...all: string[]) =>
  all.map((fields) => index(collection, fields));

const ASC = { order: 'ASCENDING', queryScope: 'COLLECTION' };
const DESC = { order: 'DESCENDING', queryScope: 'COLLECTION' };
const CONTAINS = { arrayConfig: 'CONTAINS', queryScope: 'COLLECTION' };
const AUTOMATIC = [ASC, DESC, CONTAINS];
const inGroup = (single: object) => ({ ...single, queryScope: 'COLLECTION_GROUP' });
const override = (collectionGroup: string, fieldPath: string, ...indexes: object[]) => ({
  collectionGroup,
  fieldPath,
  indexes,
});
const NONE = { indexes: [], fieldOverrides: [] };

const NAME = FieldPath.documentId();
const { or, and, where } = Filter;
const { sum, average, count } = AggregateField;

/** `c('qx', 'a== b>', '-b')`: a collection or `**` group, its filters and its orders. */
function c(collection: string, filters = '', orders = '') {
  return (db: Firestore): Query => {
    const id = collection.replace('**/', '');
    let query: Query = id === collection ? db.collection(id) : db.collectionGroup(id);
    for (const filter of filters.split(' ').filter(Boolean)) {
      const [, field, sign] = /^([\w.]+)(.+)$/.exec(filter)!;
      const value = field === '__name__' ? db.doc(`${id}/x`) : 1;
      query = query.where(FILTERS[sign as keyof typeof FILTERS](field!, value));
    }
    for (const order of orders.split(' ').filter(Boolean)) {
      query = query.orderBy(order.replace('-', ''), order.startsWith('-') ? 'desc' : 'asc');
    }
    return query;
  };
}
const FILTERS = {
  '==': (field: string, value: unknown) => where(field, '==', value),
  '!=': (field: string, value: unknown) => where(field, '!=', value),
  '>': (field: string, value: unknown) => where(field, '>', value),
  '<': (field: string, value: unknown) => where(field, '<', value),
  ':in': (field: string, value: unknown) => where(field, 'in', [value, 'c/second', 'c/third']),
  ':not-in': (field: string) => where(field, 'not-in', [1, 2]),
  ':null': (field: string) => where(field, '==', null),
  ':not-null': (field: string) => where(field, '!=', null),
  '[]': (field: string) => where(field, 'array-contains', 1),
  '[any]': (field: string) => where(field, 'array-contains-any', [1, 2]),
};

type Base = ReturnType<typeof c>;
const filtered =
  (base: Base, filter: Filter): Base =>
  (db) =>
    base(db).where(filter);
const aggregated =
  (base: Base, spec: AggregateSpec): Build =>
  (db) =>
    base(db).aggregate(spec);
const summed = (base: Base, ...fields: string[]) =>
  aggregated(base, Object.fromEntries(fields.map((field) => [field, sum(field)])));
const counted = (base: Base) => aggregated(base, { count: count() });
const nearest =
  (base: Base, vectorField = 'emb', dimension = 3): Build =>
  (db) =>
    base(db).findNearest({
      vectorField,
      queryVector: Array(dimension).fill(1),
      limit: 3,
      distanceMeasure: 'EUCLIDEAN',
    });
/** The SDK cannot aggregate a vector search, so this sends the one with the other's query. */
const overNearest =
  (aggregation: Build, search: Build): Build =>
  (db) => {
    const built: Message = aggregation(db);
    const request = built.toProto(undefined, { analyze: true });
    request.structuredAggregationQuery.structuredQuery = (
      search(db) as Message
    ).toProto().structuredQuery;
    return Object.assign(built, { toProto: () => request });
  };
const eq = (field: string) => where(field, '==', 1);
const gt = (field: string) => where(field, '>', 1);
const numbered = (prefix: string, length: number, sign = '') =>
  Array.from({ length }, (_, at) => `${prefix}${at}${sign}`);

const SERVED = 'served';
const MULTI =
  ' .\nThe query contains range and inequality filters on multiple fields, please refer to the documentation for index selection best practices: https://cloud.google.com/firestore/docs/query-data/multiple-range-fields.';
const CONSOLE = `https://console.firebase.google.com/v1/r/project/${projectId}/firestore`;

/** Google's own encoder is the reference for the link's bytes. */
function encoded(collection: string, tail: string, fields: string) {
  const { collectionGroup, ...rest } = index(collection, fields);
  const name = `projects/${projectId}/databases/(default)/collectionGroups/${collectionGroup}/${tail}`;
  const type: Message = protos['google.firestore.admin.v1.Index'];
  return type.serialize({ name, ...rest }).toString('base64url');
}
const composite = (collection: string, fields: string) =>
  `The query requires an index. You can create it here: ${CONSOLE}/indexes?create_composite=${encoded(collection, 'indexes/_', fields)}`;
function exemption(kind: string, collection: string, field: string) {
  const path = field.replace(/^-|\[\]$/, '');
  return `The query requires a ${kind} index for collection ${collection.replace('**/', '')} and field ${path}. You can create it here: ${CONSOLE}/indexes?create_exemption=${encoded(collection, `fields/${path}`, field)}`;
}
const vector = (collection: string, scope: string, field: string, dimension: number, before = '') =>
  `Missing vector index configuration. Please create the required index with the following gcloud command: gcloud firestore indexes composite create --project=${projectId} --collection-group=${collection} --query-scope=${scope} ${before}--field-config=vector-config='{"dimension":"${dimension}","flat": "{}"}',field-path=${field}`;

type Row = [rule: string, query: Build, verdict: string];

/** The verdict is production's part of the message. What follows it must then fix the file. */
function judges(indexes: { indexes: object[]; fieldOverrides?: object[] }, rows: Row[]) {
  test.each(rows)('%s', async (_, build, verdict) => {
    const { error } = await answer({ indexes }, build);
    const [refusal, advice = ''] = error?.message.split('\n\n') ?? [SERVED];
    expect(refusal).toBe(verdict);
    if (!error || advice.includes('cannot be created')) return;
    const entry = JSON.parse(advice.slice(advice.indexOf('\n')));
    const list = advice.includes('"fieldOverrides"') ? 'fieldOverrides' : 'indexes';
    const fixed = { ...indexes, [list]: [...(indexes[list] ?? []), entry] };
    expect((await answer({ indexes: fixed }, build)).error?.message).toBeUndefined();
  });
}

// The recordings hold answers and step names. Each query here is inferred from those.
const RECORDED = {
  indexes: [
    ...indexesOf('qn', 'g n', 'g -n', 'h n', 'n -__name__'),
    ...indexesOf('qx', 'a b', 'a c', 'b c', 'tags[] b'),
    ...indexesOf('qvec', 'emb<3>', 'color emb<3>'),
    index('qa', 'k n'),
    index('ord', '-__name__'),
    index('ql', numbered('f', 10).join(' ')),
    index('**/qcg', 'a b'),
  ],
  fieldOverrides: [
    override('items', 'n', inGroup(ASC)),
    override('pk', '*'),
    override('qx', 'nx'),
    override('qg', 'p', ASC, DESC, inGroup(ASC), inGroup(DESC)),
  ],
};
const BY_N = '--field-config=order=ASCENDING,field-path=n ';

describe('recorded from production', () => {
  // prettier-ignore
  describe('automatic indexes and merges', () => judges(RECORDED, [
    ['single-equality', c('qx', 'a=='), SERVED],
    ['single-range-and-order', c('qx', 'c>', '-c'), SERVED],
    ['single-order-descending', c('qx', '', '-c'), SERVED],
    ['array-contains-alone', c('qx', 'tags[]'), SERVED],
    ['two-equalities-merge', c('qx', 'c== d=='), SERVED],
    ['three-equalities-merge', c('qx', 'c== d== s=='), SERVED],
    ['equality-and-array-contains-merge', c('qx', 'a== tags[]'), SERVED],
    ['equalities-with-order-merged', c('qx', 'a== b==', 'c'), SERVED],
    ['equality-and-name-ascending', c('qx', 'a==', '__name__'), SERVED],
    ['equality-and-name-descending', c('qx', 'a==', '-__name__'), SERVED],
    ['equality-and-name-range', c('qx', 'a== __name__>'), SERVED],
    ['in-merge', c('qx', 'd:in s=='), SERVED],
    ['array-contains-any-and-in', c('qn', 'tags[any] n:in'), SERVED],
    ['or-of-single-fields', filtered(c('qx'), or(eq('d'), eq('s'))), SERVED],
    ['or-with-not-equal', filtered(c('qn'), or(where('n', '!=', 1), eq('g'))), SERVED],
    ['or-ranges-different-fields', filtered(c('qn'), or(gt('n'), gt('h'))), SERVED],
    ['and-two-ranges-same-field', c('qn', 'n> n<'), SERVED],
    ['not-equal-and-range-same-field', c('qn', 'n!= n>'), SERVED],
    ['equality-then-order-same-field', c('qn', 'n==', 'n'), SERVED],
    ['in-then-order-same-field', c('qn', 'n:in', '-n'), SERVED],
    ['not-in-implies-order', c('qn', 'n:not-in'), SERVED],
    ['is-not-null-implies-order', c('qn', 'opt:not-null'), SERVED],
    ['name-equal-with-name-inequality', c('qn', '__name__== __name__>'), SERVED],
    ['equalities-100', c('ql', numbered('e', 100, '==').join(' ')), SERVED],
    ['name-descending-alone', c('qx', '', '-__name__'), composite('qx', '-__name__')],
    ['name-range-descending', c('qn', '__name__>', '-__name__'), composite('qn', '-__name__')],
    ['name-descending-with-own-index', c('ord', '', '-__name__'), SERVED],
  ]));

  // prettier-ignore
  describe('composites', () => judges(RECORDED, [
    ['equality-then-order', c('qx', 'a==', 'b'), SERVED],
    ['equality-then-order-other', c('qn', 'g==', '-n'), SERVED],
    ['and-equality-and-range', c('qn', 'g== n>'), SERVED],
    ['two-ranges', c('qx', 'a> b>'), SERVED],
    ['two-ranges-implied-order', c('qn', 'n> h<'), SERVED],
    ['two-orders', c('qx', '', 'a b'), SERVED],
    ['range-then-other-order', c('qn', 'n>', 'h'), SERVED],
    ['range-with-explicit-order-second', c('qn', 'n>', 'h n'), SERVED],
    ['array-contains-and-order', c('qx', 'tags[]', 'b'), SERVED],
    ['or-needing-composite', filtered(c('qx'), or(eq('a'), gt('b'))), SERVED],
    ['field-then-name-descending', c('qn', '', 'n -__name__'), SERVED],
    ['inequality-fields-10', c('ql', numbered('f', 10, '>').join(' ')), SERVED],
    ['equality-then-order-descending-missing', c('qx', 'a==', '-b'), composite('qx', 'a -b -__name__')],
    ['two-ranges-order-reversed-missing', c('qx', 'a> b>', 'b a'), composite('qx', 'b a __name__') + MULTI],
    ['two-ranges-explicit-order', c('qn', 'h> n>', '-h'), composite('qn', '-h -n -__name__') + MULTI],
    ['two-orders-missing', c('qx', '', 'b a'), composite('qx', 'b a __name__')],
    ['array-contains-and-order-missing', c('qx', 'tags[]', 'c'), composite('qx', 'tags[] c __name__')],
    ['equalities-with-order-one-missing', c('qx', 'd== a==', 'c'), composite('qx', 'a d c __name__')],
    ['equality-range-missing', c('qx', 's== c>'), composite('qx', 's c __name__')],
    ['range-and-name-order-descending', c('qx', 'c>', 'c -__name__'), composite('qx', 'c -__name__')],
    ['range-with-explicit-order-first', c('qn', 'n>', 'n h'), composite('qn', 'n h __name__')],
    ['field-then-name-ascending', c('qn', '', '-n __name__'), composite('qn', '-n __name__')],
    ['and-with-unary', c('qn', 'g== opt:not-null'), composite('qn', 'g opt __name__')],
    ['nested-quoted-field', (db) => db.collection('qv').orderBy(new FieldPath('a.b')).orderBy('n'), composite('qv', '`a.b` n __name__')],
    ['equalities-99-and-order', c('ql', numbered('e', 99, '==').join(' '), 'e0'), composite('ql', `${numbered('e', 99).sort().join(' ')} __name__`)],
    ['and-of-or', filtered(c('flt', 'n>'), or(eq('s'), eq('s'))), composite('flt', 's n __name__')],
    ['two-inequalities-on-different-fields', c('flt', 's> n>'), composite('flt', 'n s __name__') + MULTI],
    ['inequality-and-order-on-another-field', c('flt', 'n>', 's'), composite('flt', 's n __name__') + MULTI],
    ['inequality-then-order-on-it-explicitly-second', c('flt', 'n>', 's n'), composite('flt', 's n __name__') + MULTI],
    ['order-by-two-fields', c('flt', '', 's -n'), composite('flt', 's -n -__name__')],
    ['start-at-prefix-of-order', (db) => c('cur', '', 'g n')(db).startAt('q'), composite('cur', 'g n __name__')],
  ]));

  // prettier-ignore
  describe('scopes and exemptions', () => judges(RECORDED, [
    ['exempted-field-equality', c('qx', 'nx=='), exemption('COLLECTION_ASC', 'qx', 'nx')],
    ['exempted-field-order', c('qx', '', 'nx'), exemption('COLLECTION_ASC', 'qx', 'nx')],
    ['wildcard-exempt-collection', c('pk', 'a=='), exemption('COLLECTION_ASC', 'pk', 'a')],
    ['group name-order', c('**/qg'), SERVED],
    ['group name-range-prefix', c('**/qg', '__name__> __name__<'), SERVED],
    ['group name-in', c('**/qg', '__name__:in'), SERVED],
    ['count-group', counted(c('**/qg')), SERVED],
    ['filter-with-group-index', c('**/qg', 'p=='), SERVED],
    ['order-with-group-index', c('**/qg', '', '-p'), SERVED],
    ['group name-descending', c('**/qg', '', '-__name__'), composite('**/qg', '-__name__')],
    ['group-field-without-group-index', c('**/qg', 'n=='), exemption('COLLECTION_GROUP_ASC', '**/qg', 'n')],
    ['group-order-without-group-index', c('**/qg', '', 'n'), exemption('COLLECTION_GROUP_ASC', '**/qg', 'n')],
    ['group-order-descending-without-group-index', c('**/qg', '', '-n'), exemption('COLLECTION_GROUP_DESC', '**/qg', '-n')],
    ['group-array-contains-without-group-index', c('**/qg', 'tags[]'), exemption('COLLECTION_GROUP_CONTAINS', '**/qg', 'tags[]')],
    ['group-scope-composite-for-group', c('**/qcg', 'a==', 'b'), SERVED],
    // Read as two equalities, which merge. With an order, this would contradict index.proto.
    ['group-scope-composite-for-collection', c('qcg', 'a== b=='), SERVED],
    ['collection-scope-composite-for-group', c('**/qx', 'a==', 'b'), composite('**/qx', 'a b __name__')],
    ['group-only-override-group-equality', c('**/items', 'n=='), SERVED],
    ['group-only-override-group-order', c('**/items', '', 'n'), SERVED],
    ['group-only-override-collection-equality', c('items', 'n=='), exemption('COLLECTION_ASC', 'items', 'n')],
  ]));

  // prettier-ignore
  describe('aggregations', () => judges(RECORDED, [
    ['count-with-order-on-missing', counted(c('qn', '', 'opt')), SERVED],
    ['count-sum-avg of one field', aggregated(c('qa'), { c: count(), s: sum('n'), a: average('n') }), SERVED],
    ['sum-with-composite', summed(c('qx', 'a=='), 'b'), SERVED],
    ['sum-integers', summed(c('qa', 'k=='), 'n'), SERVED],
    ['sum-with-limit', summed((db) => db.collection('qn').limit(3), 'n'), SERVED],
    ['sum-with-limit-and-order', summed((db) => c('qn', '', '-n')(db).limit(3), 'n'), SERVED],
    ['sum-and-avg-different-fields', aggregated(c('qa'), { s: sum('n'), a: average('d') }), composite('qa', 'd n __name__')],
    ['sum-infinities', summed(c('qa'), 'neg', 'd'), composite('qa', 'd neg __name__')],
    ['sum-with-order-on-missing', summed(c('qn', '', 'opt'), 'n'), composite('qn', 'opt n __name__')],
    ['sum-with-range-on-other-field', summed(c('qn', 'd>'), 'n'), composite('qn', 'd n __name__')],
    ['sum-missing-composite', summed(c('qx', 'a=='), 'd'), composite('qx', 'a d __name__')],
    ['sum-doubles-only', summed(c('agg', 'k=='), 'd'), composite('agg', 'k d __name__')],
    ['count-missing-composite', counted(c('qx', 's== d>')), composite('qx', 's d __name__')],
  ]));

  // prettier-ignore
  describe('vectors', () => judges(RECORDED, [
    ['nearest', nearest(c('qvec')), SERVED],
    ['prefilter-equality', nearest(c('qvec', 'color==')), SERVED],
    ['prefilter-in', nearest(c('qvec', 'color:in')), SERVED],
    ['prefilter-range', nearest(c('qvec', 'color>')), SERVED],
    ['count-over-nearest', overNearest(counted(c('qvec')), nearest(c('qvec'))), SERVED],
    ['query-vector-two-dimensions', nearest(c('qvec'), 'emb', 2), vector('qvec', 'COLLECTION', 'emb', 2)],
    ['query-vector-four-dimensions', nearest(c('qvec'), 'emb', 4), vector('qvec', 'COLLECTION', 'emb', 4)],
    ['vector-field-without-index', nearest(c('qvec'), 'emb2'), vector('qvec', 'COLLECTION', 'emb2', 3)],
    ['vector-field-name', nearest(c('qvec'), '__name__'), vector('qvec', 'COLLECTION', '__name__', 3)],
    ['prefilter-equality-without-index', nearest(c('qvec', 'n==')), vector('qvec', 'COLLECTION', 'emb', 3, BY_N)],
    ['with-order-by', nearest(c('qvec', '', 'n')), vector('qvec', 'COLLECTION', 'emb', 3, BY_N)],
    ['sum-over-nearest', overNearest(summed(c('qvec'), 'n'), nearest(c('qvec'))), vector('qvec', 'COLLECTION', 'emb', 3, BY_N)],
    ['collection-group', nearest(c('**/qvec')), vector('qvec', 'COLLECTION_GROUP', 'emb', 3)],
  ]));

  test('the link has the recorded bytes', async () => {
    const { error } = await answer({ indexes: RECORDED }, summed(c('qn'), 'n', 'd'));
    // From after the name's length: the recorded one fits a project id that is one letter longer.
    expect(/create_composite=.{3}(.*)/.exec(error!.message)?.[1]).toBe(
      'wcm9qZWN0cy9kZW1vLWZzLXF1ZXJ5LWluZGV4L2RhdGFiYXNlcy8oZGVmYXVsdCkvY29sbGVjdGlvbkdyb3Vwcy9xbi9pbmRleGVzL18QARoFCgFkEAEaBQoBbhABGgwKCF9fbmFtZV9fEAE',
    );
  });
});

describe('the indexes that explain lists', () => {
  const of = (...fields: string[]) => `(${[...fields, '__name__'].join(' ASC, ')} ASC)`;
  const listed = (query_scope: string, all: string[]) =>
    all.map((properties) => ({ query_scope, properties }));

  // prettier-ignore
  test.each<[string, Build, string[], string?]>([
    ['full-scan', c('qn'), [of()]],
    ['equality', c('qn', 'g=='), [of('g')]],
    ['range-descending', c('qn', 'n>', '-n'), ['(n DESC, __name__ DESC)']],
    ['composite', c('qn', 'g== n>'), [of('g', 'n')]],
    ['a composite before a merge', c('qx', 'a== b=='), [of('a', 'b')]],
    ['merge-with-order', c('qx', 'a== b==', 'c'), [of('b', 'c'), of('a', 'c')]],
    ['filters-reversed', c('qx', 'b== a==', 'c'), [of('b', 'c'), of('a', 'c')]],
    ['automatic-members', c('qx', 'c== d=='), [of('d'), of('c')]],
    ['automatic-members-reversed', c('qx', 'd== c=='), [of('d'), of('c')]],
    // Production lists these three as d, c, s, for no reason that the recordings show.
    ['three-automatic-members', c('qx', 'c== d== s=='), [of('s'), of('d'), of('c')]],
    ['or', filtered(c('qn'), or(eq('g'), eq('h'))), [of('g'), of('h')]],
    ['in', c('qn', 'n:in'), [of('n'), of('n'), of('n')]],
    ['not-equal', c('qn', 'n!='), [of('n'), of('n')]],
    ['array-contains', c('qn', 'tags[]'), ['(tags ARRAY_CONTAINS, __name__ ASC)']],
    ['limit-zero', (db) => db.collection('qn').limit(0), []],
    ['name-descending', c('qx', 'a==', '-__name__'), ['(a DESC, __name__ DESC)']],
    ['collection-group', c('**/qg'), [of()], 'Collection group'],
    ['collection-group-composite', c('**/qcg', 'a==', 'b'), [of('a', 'b')], 'Collection group'],
    ['count', counted(c('qn')), [of()]],
    ['count-filtered', counted(c('qn', 'g==')), [of('g')]],
    ['sum-composite', summed(c('qx', 'a=='), 'b'), [of('a', 'b')]],
    ['nearest', nearest(c('qvec')), ['(__name__ ASC, emb VECTOR<3>)']],
    ['nearest-prefiltered', nearest(c('qvec', 'color==')), ['(color ASC, __name__ ASC, emb VECTOR<3>)']],
  ])('%s', async (...[, build, properties, scope = 'Collection']) => {
    expect(await answer({ indexes: RECORDED }, build)).toEqual({ used: listed(scope, properties) });
  });

  test('without a file, are those that the query would need', async () => {
    expect((await run({}, c('t', 'a==', 'b'), c('t', 'a== b=='))).answers).toEqual([
      { used: listed('Collection', [of('a', 'b')]) },
      { used: listed('Collection', [of('b'), of('a')]) },
    ]);
  });
});

describe("what Google's SDK tests run against production", () => {
  // prettier-ignore
  describe('with no composite', () => judges(NONE, [
    ['in, or array-contains-any', filtered(c('t'), or(and(where('a', 'in', [2, 3]), eq('c')), where('b', 'array-contains-any', [0, 7]))), SERVED],
    ['in twice on a field', c('t', 'a:in a:in'), SERVED],
    ['a sum of the filtered, ordered field', summed(c('t', 'num==', 'num'), 'num'), SERVED],
    ['a sum of the field before the name', summed(c('t', 'num>', 'num __name__'), 'num'), SERVED],
    ['an inequality in one branch orders the other', filtered(c('t'), or(gt('a'), eq('b'))), composite('t', 'b a __name__')],
    ['an order on the field of one branch', filtered(c('t', '', 'a'), or(eq('a'), eq('b'))), composite('t', 'b a __name__')],
  ]));

  const twoBranches = or(and(eq('key'), gt('sort')), and(where('key', '!=', 1), gt('v')));
  const indexes = indexesOf(
    't',
    ...[
      'testId a',
      'testId b',
      'a testId b',
      'a testId -a',
      'b testId a',
      'b testId -a',
      'testId key sort v',
      'testId v key sort',
    ],
    ...[
      'rating[] testId pages rating',
      'key testId -sort v',
      'testId -sort key v',
      'testId -v -key -sort',
    ],
  );
  // prettier-ignore
  describe('with their composites', () => judges({ indexes }, [
    ['an equality or a range', filtered(c('t', 'testId=='), or(eq('a'), gt('b'))), SERVED],
    ['equalities, ordered by one', filtered(c('t', 'testId==', 'a'), or(eq('a'), eq('b'))), SERVED],
    ['equalities, in descending order of one', filtered(c('t', 'testId==', '-a'), or(eq('a'), eq('b'))), SERVED],
    ['in and a range on one field', c('t', 'testId== key> sort< v:in sort:in'), SERVED],
    ['implied orders follow the last direction', c('t', 'testId== key> sort<', '-v'), SERVED],
    ['nested branches', filtered(c('t', 'testId=='), twoBranches), SERVED],
    ['nested branches, ordered', filtered(c('t', 'testId==', '-sort key'), twoBranches), SERVED],
    ['a sum of the array that is searched', summed(c('t', 'testId== rating[any]'), 'rating', 'pages'), SERVED],
    ['a range on the name comes last', c('t', 'testId== v== __name__< sort> key!='), SERVED],
  ]));

  // prettier-ignore
  describe('and the composites that they were given', () => judges(NONE, [
    ['repeat a fixed field that descends', c('t', 'testId== a==', '-a'), composite('t', 'a testId -a -__name__')],
    ['do not repeat one that ascends', c('t', 'testId== key== sort<', '-sort key v'), composite('t', 'key testId -sort v __name__')],
    ['start with the array', summed(c('t', 'testId== rating[any]'), 'rating', 'pages'), composite('t', 'rating[] testId pages rating __name__')],
  ]));
});

describe('rules that no recording shows', () => {
  const indexes = [
    ...indexesOf('t', '-b a c', 'x z', 'y z', 'w -z', 'tags[] z', 'k list[] z', 'm.k z'),
    ...indexesOf('v', '-a b __name__ emb<3>', 'c emb<3>', 'd emb<3>'),
    index('**/g', 'a b'),
    { ...index('mongo', 'a b'), apiScope: 'MONGODB_COMPATIBLE_API' },
  ];
  const fieldOverrides = [
    override('t', 'm'),
    override('t', 'm.kept', ASC),
    override('t', '`*`'),
    override('wild', '*', inGroup(ASC)),
    override('wild', 'own', ASC),
  ];
  // prettier-ignore
  judges({ indexes, fieldOverrides }, [
    ['equalities come in any order and direction', c('t', 'a== b==', 'c'), SERVED],
    ['the array may follow an equality', c('t', 'list[] k==', 'z'), SERVED],
    ['null is an equality', c('t', 'x:null', 'z'), SERVED],
    ['composites merge under a range', c('t', 'x== y:in z>'), SERVED],
    ['an array index merges', c('t', 'x== tags[]', 'z'), SERVED],
    ['a merge needs one direction', c('t', 'x== w==', 'z'), composite('t', 'w x z __name__')],
    ['an index with a further equality is of no use', c('t', 'a==', 'c'), composite('t', 'a c __name__')],
    ['an index with a further order is of no use', c('t', 'b==', 'a'), composite('t', 'b a __name__')],
    ['an array index is not an equality index', c('t', 'tags==', 'z'), composite('t', 'tags z __name__')],
    ['equalities merge in descending order of names', c('t', 'p== q==', '-__name__'), SERVED],
    ['an array index has names ascending', c('t', 'tags[]', '-__name__'), composite('t', 'tags[] -__name__')],
    ['limitToLast reverses the order', (db) => c('t', 'x==', 'z')(db).limitToLast(1), composite('t', 'x -z -__name__')],
    ['a subcollection has the indexes of its id', c('users/ada/t', 'x==', 'z'), SERVED],
    ['names filter any index', (db) => c('t', '', 'z')(db).where(NAME, 'in', ['a', 'b']), SERVED],
    ['a summed field follows the last direction', summed(c('t', '', '-p'), 'q'), composite('t', '-p -q -__name__')],
    ["a group's composite does not serve a collection", c('g', 'a==', 'b'), composite('g', 'a b __name__')],
    ["nor does another API's", c('mongo', 'a==', 'b'), composite('mongo', 'a b __name__')],
    ['equalities in a group ask for a composite', c('**/t', 'a== b=='), composite('**/t', 'a b __name__')],
    ['a group needs the direction of its names', c('**/t', 'a==', '-__name__'), exemption('COLLECTION_GROUP_DESC', '**/t', '-a')],
    ["a map's exemption is inherited", c('t', 'm.deep.k=='), exemption('COLLECTION_ASC', 't', 'm.deep.k')],
    ['the nearest override wins', c('t', 'm.kept.k=='), SERVED],
    ['an override has only what it lists', c('t', '', '-m.kept'), exemption('COLLECTION_DESC', 't', '-m.kept')],
    ['an exemption spares composites', c('t', 'm.k==', 'z'), SERVED],
    ['a quoted star is no wildcard', c('t', 'mm=='), SERVED],
    ['a wildcard can add a scope', c('**/wild', 'a== b.c=='), SERVED],
    ["a field's own override beats the wildcard", c('**/wild', 'own=='), exemption('COLLECTION_GROUP_ASC', '**/wild', 'own')],
    ['a vector index takes equalities in any order', nearest(c('v', 'b== a==')), SERVED],
    ['vector indexes do not merge', nearest(c('v', 'c== d==')), vector('v', 'COLLECTION', 'emb', 3, BY_N.replace('=n', '=c') + BY_N.replace('=n', '=d'))],
    ['a link of over 127 bytes', c('x'.repeat(200), 'a==', 'b'), composite('x'.repeat(200), 'a b __name__')],
  ]);
});

describe('a refusal', () => {
  const adviceOf = (error?: Error) => error?.message.split('\n\n')[1];

  test('ends with the composite to add', async () => {
    const { error } = await answer({ indexes: NONE }, c('orders', 'status==', '-placed'));
    expect(adviceOf(error)).toBe(`Add this to "indexes" in firestore.indexes.json:
{
  "collectionGroup": "orders",
  "queryScope": "COLLECTION",
  "fields": [
    { "fieldPath": "status", "order": "ASCENDING" },
    { "fieldPath": "placed", "order": "DESCENDING" }
  ]
}`);
  });

  test('keeps the indexes and the TTL of the override that it replaces', async () => {
    const indexes = { fieldOverrides: [{ ...override('t', 'at', DESC), ttl: true }] };
    expect(adviceOf((await answer({ indexes }, c('**/t', 'at>'))).error))
      .toBe(`Replace the field's entry in "fieldOverrides" in firestore.indexes.json with this:
{
  "collectionGroup": "t",
  "fieldPath": "at",
  "ttl": true,
  "indexes": [
    { "order": "DESCENDING", "queryScope": "COLLECTION" },
    { "order": "ASCENDING", "queryScope": "COLLECTION_GROUP" }
  ]
}`);
  });

  test('says so when no index would help', async () => {
    const { answers, required } = await run({ indexes: NONE }, nearest(c('t'), '__name__'));
    expect(adviceOf(answers[0]?.error)).toMatch(
      /^The index \(.*__name__ VECTOR<3>\) cannot be created/,
    );
    expect(required).toEqual(NONE);
  });

  test('names a database other than the default', async () => {
    const setup = { indexes: NONE, databaseId: 'shop' };
    const { answers } = await run(setup, c('t', 'a==', 'b'), nearest(c('t')));
    expect(answers[0]?.error?.message).toContain(`${CONSOLE}/databases/shop/indexes?create_`);
    expect(answers[1]?.error?.message).toContain(' --database=shop ');
  });

  test('is repeated, and does not spread to queries that look alike', async () => {
    const { answers } = await run(
      { indexes: { indexes: [index('t', 'a b'), index('t', 'e<3>')] } },
      ...[c('t', 'a==', '-b'), c('t', 'a==', 'b'), c('t', 'a==', '-b'), c('t', 'a[]', 'b')],
      ...[c('**/t', 'a==', 'b'), c('u', 'a==', 'b'), c('t', 'a==', 'b -__name__')],
      ...[summed(c('t'), 'a'), summed(c('t'), 'a', 'c')],
      ...[nearest(c('t'), 'e', 3), nearest(c('t'), 'e', 4)],
    );
    expect(answers.flatMap(({ error }, at) => (error ? [] : [at]))).toEqual([1, 7, 9]);
  });

  test('never comes from an Enterprise database, which requires nothing', async () => {
    const { answers, required } = await run(
      { indexes: NONE, edition: 'enterprise' },
      c('t', 'a==', 'b'),
    );
    expect(answers[0]?.error).toBeUndefined();
    expect(required).toEqual(NONE);
  });
});

describe('the index file', () => {
  const withField = (field: object) => ({ indexes: [{ collectionGroup: 't', fields: [field] }] });
  const withIndex = (changes: object) => ({ indexes: [{ ...index('t', 'a b'), ...changes }] });
  const ttl = (field: string) => ({ ...override('t', field), ttl: true });

  // prettier-ignore
  test.each<[string, object, Build]>([
    ['the v1beta1 form', { indexes: [{ collectionId: 't', fields: [{ fieldPath: 'a', mode: 'ARRAY_CONTAINS' }, { fieldPath: 'b', mode: 'DESCENDING' }] }] }, c('t', 'a[]', '-b')],
    ['what the CLI exports', { indexes: [{ ...index('t', 'a b __name__'), apiScope: 'ANY_API', density: 'SPARSE_ALL', multikey: false, unique: false }] }, c('t', 'a==', 'b')],
    ['unknown keys', { $schema: 'x', ...withIndex({ comment: 'for the inbox' }) }, c('t', 'a==', 'b')],
    ['an override without a scope', { fieldOverrides: [override('t', 'a', { order: 'ASCENDING' })] }, c('t', 'a==')],
    ['needless quotes', { indexes: [index('t', '`a` `b`.c')] }, c('t', 'a==', 'b.c')],
    ['missing quotes', { indexes: [index('t', 'a first-name')] }, (db) => c('t', 'a==')(db).orderBy('first-name')],
    ['a text search index', withField({ fieldPath: 'a', searchConfig: {} }), c('t', 'a==')],
  ])('may have %s', async (_, indexes, build) => {
    expect((await answer({ indexes }, build)).used).toHaveLength(1);
  });

  // prettier-ignore
  test.each<[unknown, string]>([
    [[], 'the content must be an object, not [].'],
    [{ firestore: {} }, 'indexes is missing. It must be an array.'],
    [{ indexes: [null] }, 'indexes[0] must be an object, not null.'],
    [{ indexes: [], fieldOverrides: {} }, 'fieldOverrides must be an array, not {}.'],
    [withIndex({ collectionGroup: 'users/ada/t' }), 'indexes[0].collectionGroup must be a collection id, without "/", not "users/ada/t".'],
    [withIndex({ queryScope: 'GROUP' }), 'indexes[0].queryScope must be "COLLECTION" or "COLLECTION_GROUP", not "GROUP".'],
    [withIndex({ density: 'THIN' }), 'indexes[0].density must be "DENSITY_UNSPECIFIED" or "SPARSE_ALL" or "SPARSE_ANY" or "DENSE", not "THIN".'],
    [withIndex({ multikey: 'yes' }), 'indexes[0].multikey must be true or false, not "yes".'],
    [withIndex({ fields: [] }), 'indexes[0].fields must be an array of at least one field, not [].'],
    [withField({ fieldPath: 'a' }), 'indexes[0].fields[0] must have exactly one of "order", "arrayConfig", "vectorConfig".'],
    [withField({ fieldPath: 'a', order: 'asc' }), 'indexes[0].fields[0].order must be "ASCENDING" or "DESCENDING", not "asc".'],
    [withField({ fieldPath: 'a..b', order: 'ASCENDING' }), 'indexes[0].fields[0].fieldPath must be a field path such as "address.city" or "`first.name`", not "a..b".'],
    [withField({ fieldPath: 'a', vectorConfig: { dimension: '3', flat: {} } }), 'indexes[0].fields[0].vectorConfig.dimension must be a whole number from 1 to 2048, not "3".'],
    [withField({ fieldPath: 'a', vectorConfig: { dimension: 3 } }), 'indexes[0].fields[0].vectorConfig.flat is missing. It must be {}.'],
    [{ fieldOverrides: [{ collectionGroup: 't', fieldPath: 'a', ttl: true }] }, 'fieldOverrides[0].indexes is missing. It must be an array.'],
    [{ fieldOverrides: [override('t', 'a', { ...ASC, ...CONTAINS })] }, 'fieldOverrides[0].indexes[0] must have exactly one of "order", "arrayConfig".'],
    [{ fieldOverrides: [ttl('*')] }, 'fieldOverrides[0].fieldPath must be the path of one field where "ttl" is true, not "*".'],
    [{ fieldOverrides: [ttl('a'), ttl('b')] }, 'fieldOverrides[1] gives "t" a second TTL field. A collection group has only one: remove "ttl" here or from "a".'],
  ])('is refused, case %#', (json, fault) => {
    expect(() => readIndexFile(json)).toThrow(UsageError);
    expect(() => readIndexFile(json)).toThrow(new UsageError(`In the index file, ${fault}`));
  });

  test('gives the TTL field of each collection group', () => {
    const fieldOverrides = [ttl('meta.expires'), { ...override('u', 'at'), ttl: false }];
    expect([...readIndexFile({ fieldOverrides }).ttlFields]).toEqual([
      ['t', { segments: ['meta', 'expires'], text: 'meta.expires' }],
    ]);
  });
});

describe('requiredIndexes', () => {
  // prettier-ignore
  test.each<[string, Build[], object]>([
    ['nothing for automatic indexes', [c('t', 'a== b[]'), c('t', 'a>', '-a'), c('**/t')], {}],
    ['one index for the same need', [c('t', 'a== b==', 'c'), c('t', 'b:in a== c>')], { indexes: [index('t', 'a b c')] }],
    ['no index that others merge to replace', [c('t', 'a== b==', 'c'), c('t', 'b==', 'c'), c('t', 'a==', 'c')], { indexes: indexesOf('t', 'a c', 'b c') }],
    ['no index that another can stand in for', [c('t', 'a== b==', 'c'), c('t', '', 'b a c')], { indexes: [index('t', 'b a c')] }],
    ['an index for each branch', [filtered(c('t', '', 'c'), or(eq('b'), eq('a')))], { indexes: indexesOf('t', 'a c', 'b c') }],
    ['the name only where it is not implied', [c('u', '', '-__name__'), c('t', '', 'a -__name__'), nearest(c('t', 'a=='))], { indexes: [...indexesOf('t', 'a emb<3>', 'a -__name__'), index('u', '-__name__')] }],
    ['an override that keeps the automatic indexes', [c('**/t', 'a[]'), c('**/t', '', '-a')], { fieldOverrides: [override('t', 'a', ...AUTOMATIC, inGroup(DESC), inGroup(CONTAINS))] }],
    ["no override that a map's makes needless", [c('**/t', 'm.k=='), c('**/t', 'm==')], { fieldOverrides: [override('t', 'm', ...AUTOMATIC, inGroup(ASC))] }],
  ])('has %s', async (_, builds, expected) => {
    expect((await run({}, ...builds)).required).toStrictEqual({ ...NONE, ...expected });
  });

  test('passed back as `indexes`, lets every query run', async () => {
    const builds = [
      c('t', 'a==', '-b'),
      c('**/t', 'm.k[]'),
      c('**/t', 'a> b<'),
      summed(c('t', 'a=='), 'c'),
      nearest(c('t', 'a==')),
    ];
    const refusals = ({ answers }: Outcome) => answers.filter(({ error }) => error).length;
    const refused = await run({ indexes: NONE }, ...builds);
    const served = await run({ indexes: refused.required }, ...builds);
    expect([refusals(refused), refusals(served)]).toEqual([builds.length, 0]);
    expect(served.required).toEqual(refused.required);
  });

  test('counts every branch of a query that was refused', async () => {
    const { required } = await run(
      { indexes: NONE },
      filtered(c('t', '', 'c'), or(eq('a'), eq('b'))),
    );
    expect(required.indexes).toEqual(indexesOf('t', 'a c', 'b c'));
  });

  const fields = ['a', 'b', 'm', 'm.k'];
  const some = (maxLength: number) => fc.shuffledSubarray(fields, { maxLength });
  const anyQuery = fc
    .record({
      collection: fc.constantFrom('t', '**/t'),
      equal: some(3),
      either: some(2),
      contains: some(1),
      ranges: fc.oneof(fc.constant([]), some(2)),
      orders: fc.oneof(fc.constant([]), some(2)),
      descending: fc.subarray([...fields, '__name__']),
      kind: fc.constantFrom('plain', 'plain', 'plain', 'by name', 'sum', 'nearest'),
    })
    .map(({ collection, equal, either, contains, ranges, orders, descending, kind }) => {
      const filters = [
        ...equal.map((field) => `${field}==`),
        ...contains.map((field) => `${field}[]`),
        ...ranges.map((field) => `${field}>`),
      ];
      const ordered =
        kind === 'by name' ? [...new Set([...orders, ...ranges]), '__name__'] : orders;
      const signed = ordered.map((field) => (descending.includes(field) ? `-${field}` : field));
      return { collection, filters: filters.join(' '), orders: signed.join(' '), either, kind };
    });

  /** The property judges thousands of queries, so it goes to the catalog with no emulator between. */
  function judged(indexes: RequiredIndexes | undefined, requests: Message[]) {
    const file = indexes && readIndexFile(indexes);
    const catalog = new IndexCatalog({ projectId, databaseId: '(default)' }, file, 'standard');
    let refuses = false;
    for (const { query, summed } of requests) {
      try {
        catalog.admit(query, summed);
      } catch (error) {
        if (!(error instanceof MissingIndexError)) throw error;
        refuses = true;
      }
    }
    return { refuses, required: requiredIndexes(catalog.needs()) };
  }

  function compiled(build: Build, db: Firestore) {
    const request = (build(db) as Message).toProto();
    const { RunQuery }: Message = protos['google.firestore.v1.Firestore'];
    const { queryType } = wire.RunQueryRequest.decode(RunQuery.requestSerialize(request));
    const parent = parseParentName(request.parent);
    return compileQuery(decodeQuery(queryType?.value, parent, 'standard'), parent);
  }

  test('admits every query seen, has nothing to spare, and ignores their order', () => {
    const db = new Firestore({ projectId });
    const queries = fc.array(anyQuery, { minLength: 1, maxLength: 10 });
    const property = fc.property(queries, (cases) => {
      const requests = cases.map(({ collection, filters, orders, either, kind }) => {
        const base = filtered(c(collection, filters, orders), or(...either.map(eq)));
        const query = compiled(kind === 'nearest' ? nearest(base) : base, db);
        return { query, summed: kind === 'sum' ? [parseFieldPath('b')] : [] };
      });
      const refuses = (indexes: RequiredIndexes) => judged(indexes, requests).refuses;
      const { required } = judged(undefined, requests);
      expect(judged(undefined, requests.toReversed()).required).toEqual(required);
      expect(refuses(JSON.parse(JSON.stringify(required)))).toBe(false);
      for (const list of ['indexes', 'fieldOverrides'] as const) {
        for (const at of required[list].keys()) {
          expect(refuses({ ...required, [list]: required[list].toSpliced(at, 1) })).toBe(true);
        }
      }
      // Production rejects a composite that is one field's own index.
      const lone = required.indexes.filter((each) => each.fields.length === 1);
      for (const { fields } of lone)
        expect(fields[0]?.vectorConfig ?? fields[0]?.fieldPath === '__name__').toBeTruthy();
    });
    fc.assert(property, { seed: 5, numRuns: 30 });
  });
});

const BY_STATUS = index('orders', 'status -placed');
const openOrders = c('orders', 'status==', '-placed');
const entryIn = (message: string) => JSON.parse(message.slice(message.indexOf('\n{')));

describe('on every route', () => {
  onEveryRoute(
    (backend) => {
      const listen = (query: Query) =>
        new Promise((resolve, reject) => query.onSnapshot(resolve, reject));

      // prettier-ignore
      test.each<[string, (db: Firestore) => Promise<unknown>, object]>([
        ['a query', (db) => c('t', 'a==', 'b')(db).get(), index('t', 'a b')],
        ['a query on names outside ASCII', (db) => db.collection('größe%').orderBy('é').orderBy('b').get(), index('größe%', '`é` b')],
        ['a query in a transaction', (db) => db.runTransaction((t) => t.get(c('t', 'a==', 'c')(db))), index('t', 'a c')],
        ['an aggregation', (db) => c('t', 'a==')(db).aggregate({ total: sum('d') }).get(), index('t', 'a d')],
        ['a vector search', (db) => (nearest(c('t'))(db) as VectorQuery).get(), index('t', 'emb<3>')],
        ['a collection group', (db) => c('**/t', 'a==')(db).get(), override('t', 'a', ...AUTOMATIC, inGroup(ASC))],
      ])('%s is refused with the entry to add', async (_, call, entry) => {
        const { code, message }: Message = await statusOf(call(backend.db));
        expect([code, entryIn(message)]).toEqual(['FAILED_PRECONDITION', entry]);
        expect(await backend.emulator.usage()).toMatchObject({ reads: 0 });
      });

      test('a listener is refused with the entry to add', async () => {
        const { message }: Message = await statusOf(listen(c('t', 'a==', 'e')(backend.db)));
        expect(message).toMatch(/^Error 9: The query requires an index\. /);
        expect(entryIn(message)).toEqual(index('t', 'a e'));
      });

      test('a declared index serves its query', async () => {
        expect(await statusOf(openOrders(backend.db).get())).toEqual(OK);
      });

      test('requiredIndexes() outlives reset(), and tells databases apart', async () => {
        const { emulator } = backend;
        const db = emulator.firestore({ databaseId: 'own', transport: backend.transport });
        await statusOf(listen(c('**/u', 'a[]')(db)));
        await statusOf(nearest(c('u', 'a=='))(db).explain());
        await openOrders(db).count().get();
        await emulator.reset();
        expect(await emulator.requiredIndexes({ databaseId: 'own' })).toStrictEqual({
          indexes: [BY_STATUS, index('u', 'a emb<3>')],
          fieldOverrides: [override('u', 'a', ...AUTOMATIC, inGroup(CONTAINS))],
        });
        expect(await emulator.requiredIndexes({ databaseId: 'unused' })).toEqual(NONE);
      });
    },
    { indexes: { indexes: [BY_STATUS] } },
  );
});

describe("a document's 40,000 index entries", () => {
  const start = useEmulators();
  const numbers = (count: number) => Array.from({ length: count }, (_, n) => n);
  const keyed = (count: number) => Object.fromEntries(numbers(count).map((n) => [`f${n}`, n]));
  const tooMany = (entries: string) =>
    invalid(
      `too many index entries for entity /c/d\n\nIt would have ${entries}, and the limit is 40,000. Exempt its large arrays and maps in "fieldOverrides".`,
    );
  const outcomeOf = async (options: EmulatorOptions, data: object) =>
    statusOf((await start(options)).firestore().doc('c/d').set(data));

  // prettier-ignore
  test.each<[string, object, number, (count: number) => object, string]>([
    ['two for a field', NONE, 20_000, keyed, '40,002'],
    ['two for a map, and two for each of its fields', NONE, 19_999, (n) => ({ m: keyed(n) }), '40,002'],
    ['two for an array, and one for each distinct element', NONE, 39_998, (n) => ({ a: [0, ...numbers(n)] }), '40,001'],
    ['those of an override', { indexes: [], fieldOverrides: [override('c', 'a', CONTAINS, inGroup(CONTAINS))] }, 20_000, (n) => ({ a: numbers(n) }), '40,002'],
    ['those of each distinct composite whose fields it has', { indexes: [...indexesOf('c', 'a[] b', 'a[] b', 'a[] absent', 'b -c'), index('other', 'a[] b')] }, 19_996, (n) => ({ a: numbers(n), b: 1, c: 1 }), '40,001'],
  ])('count %s', async (_rule, indexes, most, dataOf, entries) => {
    expect(await outcomeOf({ indexes }, dataOf(most))).toEqual(OK);
    expect(await outcomeOf({ indexes }, dataOf(most + 1))).toEqual(tooMany(entries));
  });

  // prettier-ignore
  test.each<[string, EmulatorOptions]>([
    ['an exempt map', { indexes: { indexes: [], fieldOverrides: [override('c', 'm')] } }],
    ['an Enterprise database', { indexes: NONE, edition: 'enterprise' }],
    ['an emulator without an index file', {}],
  ])('are no limit for %s', async (_what, options) => {
    expect(await outcomeOf(options, { m: keyed(20_001) })).toEqual(OK);
  });

  test('are those of the document as its commit leaves it', async () => {
    const db = (await start({ indexes: NONE })).firestore();
    const doc = db.doc('c/d');
    await db
      .batch()
      .set(doc, { a: numbers(40_000) })
      .update(doc, { a: [1] })
      .commit();
    expect((await doc.get()).data()).toEqual({ a: [1] });
  });

  test('stop the transform that passes them, and all of its commit', async () => {
    const emulator = await start({ indexes: NONE, seed: { 'c/d': { a: numbers(39_998) } } });
    const db = emulator.firestore();
    const batch = db.batch().set(db.doc('c/other'), {});
    batch.update(db.doc('c/d'), { a: FieldValue.arrayUnion(-1) });
    expect(await statusOf(batch.commit())).toEqual(tooMany('40,001'));
    expect((await db.doc('c/other').get()).exists).toBe(false);
  });
});

describe('an emulator', () => {
  const start = useEmulators();
  const folder = mkdtempSync(join(tmpdir(), 'indexes-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  function fileWith(name: string, text: string) {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  }

  test('reads a file with comments, and judges each database by its own options', async () => {
    const commented = `\ufeff{\n  // The inbox.\n  "indexes": [/* one */ ${JSON.stringify(BY_STATUS)}]\n}`;
    const emulator = await start({
      indexes: fileWith('commented.json', commented),
      databases: {
        bare: { indexes: pathToFileURL(fileWith('bare.json', '{ "indexes": [] }')) },
        lake: { edition: 'enterprise' },
      },
    });
    const served: Record<string, boolean[]> = {};
    for (const databaseId of ['(default)', 'unlisted', 'bare', 'lake']) {
      const db = emulator.firestore({ databaseId });
      const calls = [openOrders, c('t', 'a==', 'b')].map((build) => statusOf(build(db).get()));
      served[databaseId] = (await Promise.all(calls)).map((status) => status === OK);
    }
    expect(served).toEqual({
      '(default)': [true, false],
      unlisted: [true, false],
      bare: [false, false],
      lake: [true, true],
    });
  });

  test.each([
    ['missing', undefined, 'cannot be read: ENOENT'],
    ['malformed', '{ "indexes": [ }', 'line 1'],
    ['invalid', '{ "indexes": [7] }', 'indexes[0] must be an object, not 7.'],
  ])('names an index file that is %s', async (name, text, fault) => {
    const indexes = text ? fileWith(name, text) : join(folder, name);
    const starting = start({ databases: { shop: { indexes } } });
    await expect(starting).rejects.toThrow(`startEmulator(): "databases.shop.indexes": ${indexes}`);
    await expect(starting).rejects.toThrow(fault);
  });

  test('requires per project, or merges the needs of all projects and databases', async () => {
    const emulator = await start();
    const worker = await connectEmulator({ host: emulator.host, projectId: 'worker' });
    await c('t', 'a== b==', 'c')(emulator.firestore()).get();
    await c('t', 'a==', 'c')(worker.firestore()).get();
    await c('t', 'b==', 'c')(worker.firestore({ databaseId: 'other' })).get();
    for (const [handle, options, expected] of [
      [emulator, {}, ['a b c']],
      [worker, {}, ['a c', 'b c']],
      [worker, { databaseId: 'other' }, ['b c']],
      [emulator, { allProjects: true }, ['a c', 'b c']],
      [worker, { allProjects: true, databaseId: '(default)' }, ['a b c', 'a c']],
    ] as const) {
      expect((await handle.requiredIndexes(options)).indexes).toEqual(indexesOf('t', ...expected));
    }
    await worker.stop();
  });

  test('looks for the index of a partition query before refusing its order', async () => {
    const emulator = await start({
      projectId,
      indexes: { indexes: [index('**/has', '-__name__')] },
    });
    const raw = rawClient(emulator, 'direct');
    const partition = async (build: Build) => {
      const { parent, structuredQuery } = (build(emulator.firestore()) as Message).toProto();
      const status: Message = await statusOf(
        raw.call('PartitionQuery', { parent, structuredQuery, partitionCount: 2 }),
      );
      return { ...status, message: status.message?.split('\n\n')[0] };
    };
    // prettier-ignore
    for (const [build, status] of [
      [c('**/qp', '', '__name__'), OK],
      [c('**/qp', '', 'n'), failedPrecondition(exemption('COLLECTION_GROUP_ASC', '**/qp', 'n'))],
      [c('**/qp', '', '-__name__'), failedPrecondition(composite('**/qp', '-__name__'))],
      [nearest(c('**/qp'), 'e', 2), failedPrecondition(vector('qp', 'COLLECTION_GROUP', 'e', 2))],
      [c('**/has', '', '-__name__'), invalid('Orders other than __name__ ascending are not supported.')],
    ] as const) expect(await partition(build)).toEqual(status);
  });
});
