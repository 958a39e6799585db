import { execFileSync } from 'node:child_process';
import {
  AggregateField,
  FieldPath,
  FieldValue,
  Filter,
  Pipelines as P,
} from '@google-cloud/firestore';
import { status } from '@grpc/grpc-js';
import fc from 'fast-check';
import { connectEmulator } from '../lib';
import { STAGE_NAMES } from '../lib/service/codec/pipeline-stages';
import { idsOf, useBackend, useEmulators } from './support/emulator';
import { type Change, openProject } from './support/engine';
import { send } from './support/http';
import {
  call,
  field,
  from,
  order,
  path,
  requestOf,
  rowsOf,
  stage,
  subquery,
  variable,
  withOptions,
} from './support/pipeline';
import { encodePipeline, type Message } from './support/raw';
import { DATABASE, nameOf, ROOT, update, vectorOf } from './support/wire';

const seed = {
  'books/a': { n: 3, genre: 'sf', tags: ['x', 'y'], about: { p: 1, q: 2 } },
  'books/b': { n: 1, genre: 'sf', tags: [] },
  'books/c': { n: 2, genre: null, tags: 'z' },
  'books/d': {},
  'books/a/reviews/r': { stars: 5, book: 3 },
  'reviews/s': { stars: 2, book: 1 },
  'points/far': { v: FieldValue.vector([9, 0]) },
  'points/flat': { v: [0, 0] },
  'points/near': { v: FieldValue.vector([3, 4]) },
};
const backend = useBackend('direct', { edition: 'enterprise', seed });
const start = useEmulators();

type Pipeline = P.Pipeline;

const source = () => backend.db.pipeline();
const books = () => source().collection('books');
const ids = async (pipeline: Pipeline) => (await pipeline.execute()).results.map(({ id }) => id);
const data = async (pipeline: Pipeline) =>
  (await pipeline.execute()).results.map((row) => row.data());
const stored = async (document: string) => (await backend.db.doc(document).get()).data();
const n = P.field('n');

describe('stages', () => {
  const first = () => books().limit(1);
  const count = async (pipeline: Pipeline) => (await ids(pipeline)).length;
  // prettier-ignore
  const CASES: [stage: string, rule: string, run: () => Promise<unknown>, expected: unknown][] = [
    ['collection', 'leaves out subcollections', () => ids(books()), ['a', 'b', 'c', 'd']],
    ['collection', 'may be nested', () => ids(source().collection('books/a/reviews')), ['r']],
    ['collection_group', 'spans all depths', () => ids(source().collectionGroup('reviews')), ['r', 's']],
    ['database', 'has every document', () => count(source().database()), 9],
    ['documents', 'skips the missing', () => ids(source().documents(['books/c', 'books/x', 'books/a'])), ['c', 'a']],
    ['literals', 'evaluates its fields, whose names are no paths',
      () => rowsOf(backend.raw, [stage('literals', { 'a.b': call('add', 1n, 2n), none: field('n') }, {})]), [{ 'a.b': 3n }, {}]],
    ['subcollection', 'is under the outer row',
      () => data(books().limit(2).select(P.subcollection('reviews').select('stars').toArrayExpression().as('all'))),
      [{ all: [5] }, { all: [] }]],
    ['where', 'keeps what is true', () => ids(books().where(n.notEqual(1))), ['a', 'c', 'd']],
    ['where', 'drops what is no boolean', () => ids(books().where(n.asBoolean())), []],
    ['select', 'nests by path and omits the absent',
      () => data(first().select('about.p', 'missing', n.as('x.y'))), [{ about: { p: 1 }, x: { y: 3 } }]],
    ['select', 'drops the name', () => ids(first().select('n')), [undefined]],
    ['select', 'keeps the name on request', () => ids(first().select('__name__')), ['a']],
    ['add_fields', 'reads the row as it came',
      () => data(first().select('n').addFields(n.add(1).as('n'), n.as('was'))), [{ n: 4, was: 3 }]],
    ['remove_fields', 'takes paths', () => data(first().removeFields('tags', 'genre', 'about.q')), [{ n: 3, about: { p: 1 } }]],
    ['remove_fields', 'can take the name', () => ids(first().removeFields('__name__')), [undefined]],
    ['let', 'binds for later stages and subqueries',
      () => data(books().limit(3).define(n.as('id')).select(
        source().collectionGroup('reviews').where(P.equal('book', P.variable('id'))).select('stars').toScalarExpression().as('stars'))),
      [{ stars: 5 }, { stars: 2 }, { stars: null }]],
    ['sort', 'puts the absent first', () => ids(books().sort(n.ascending())), ['d', 'b', 'c', 'a']],
    ['sort', 'ties null with absent', () => ids(books().sort(P.descending('genre'), n.ascending())), ['b', 'a', 'd', 'c']],
    ['sort', 'takes expressions', () => ids(books().sort(n.mod(3).descending()).offset(1).limit(2)), ['b', 'a']],
    ['limit', 'may be zero', () => ids(books().limit(0)), []],
    ['offset', 'applies where it stands', () => ids(books().limit(3).offset(2)), ['c']],
    ['distinct', 'joins null and absent', () => data(books().distinct('genre')), [{ genre: 'sf' }, { genre: null }]],
    ['aggregate', 'groups', () => data(books().aggregate({ accumulators: [n.sum().as('sum')], groups: ['genre'] })),
      [{ genre: 'sf', sum: 4 }, { genre: null, sum: 2 }]],
    ['aggregate', 'has no groups of no rows',
      () => data(books().limit(0).aggregate({ accumulators: [P.countAll().as('all')], groups: ['genre'] })), []],
    ['add_window_fields', 'keeps the rows and their names',
      async () => (await books().limit(2).rawStage('add_window_fields', [{}, { total: n.sum() }]).execute()).results.map((row) => [row.id, row.get('total')]),
      [['a', 4], ['b', 4]]],
    ['find_nearest', 'skips what is no vector',
      () => data(source().collection('points').findNearest({ field: 'v', vectorValue: [0, 0], distanceMeasure: 'euclidean', distanceField: 'far.by' }).select('far')),
      [{ far: { by: 5 } }, { far: { by: 9 } }]],
    ['find_nearest', 'prefers a larger dot product',
      () => ids(source().collection('points').findNearest({ field: 'v', vectorValue: [1, 0], distanceMeasure: 'dot_product', limit: 1 })), ['far']],
    ['sample', 'takes distinct rows', async () => new Set(await ids(books().sample(3))).size, 3],
    ['sample', 'takes a share', () => Promise.all([0, 1].map((percentage) => count(books().sample({ percentage })))), [0, 4]],
    ['union', 'keeps repeats', () => ids(first().union(books().limit(2))), ['a', 'a', 'b']],
    ['unnest', 'drops an empty array and passes what is none',
      () => data(books().unnest(P.field('tags').as('tag'), 'i').select('n', 'tag', 'i')),
      [{ n: 3, tag: 'x', i: 0 }, { n: 3, tag: 'y', i: 1 }, { n: 2, i: null }, { i: null }]],
    ['replace_with', 'gives the map', () => data(first().replaceWith('about')), [{ p: 1, q: 2 }]],
    ['replace_with', 'can merge',
      () => Promise.all(['merge_keep_existing', 'merge_overwrite_existing'].map((mode) =>
        data(first().select('n').rawStage('replace_with', [P.map({ n: 0, m: 1 }), mode])))),
      [[{ n: 3, m: 1 }], [{ n: 0, m: 1 }]]],
    ['update', 'stores the rows',
      async () => [await data(books().where(n.equal(1)).removeFields('tags').update([n.add(9).as('n')])), await stored('books/b')],
      [[{ documents_modified: 1 }], { n: 10, genre: 'sf' }]],
    ['insert', 'refuses to overwrite', () => ids(books().rawStage('insert', [])).catch(({ code }) => code), status.ALREADY_EXISTS],
    ['upsert', 'overwrites', () => ids(first().select('__name__').rawStage('upsert', [{ n: P.constant(7) }])).then(() => stored('books/a')), { n: 7 }],
    ['delete', 'removes the rows', async () => [await data(books().where(n.greaterThan(1)).delete()), await ids(books())],
      [[{ documents_modified: 2 }], ['b', 'd']]],
  ];

  test.each(CASES)('%s %s', async (_stage, _rule, run, expected) => {
    expect(await run()).toEqual(expected);
  });

  test('every stage has a case', () => {
    expect([...new Set(CASES.map(([name]) => name))].sort()).toEqual(STAGE_NAMES.toSorted());
  });

  test('rows carry their times, which expressions can read', async () => {
    const { writeTime } = await backend.db.doc('books/a').update({ n: 4 });
    const { results } = await first().addFields(P.field('__update_time__').as('at')).execute();
    expect([results[0].updateTime, results[0].get('at')]).toEqual([writeTime, writeTime]);
    expect(results[0].createTime).toEqual((await backend.db.doc('books/a').get()).createTime);
  });
});

describe('refusals', () => {
  const invalid = (details: string) => ({ code: status.INVALID_ARGUMENT, details });
  const unsupported = (what: string) => ({
    code: status.UNIMPLEMENTED,
    details: `embedded-firestore does not support ${what}.`,
  });
  const tooLong = (name: string) =>
    invalid(`The field reference '${name}' is longer than 1500 bytes.`);
  const LONGEST = 'a'.repeat(1499);
  const BOOKS = from('books');
  const wide = Object.fromEntries(Array.from({ length: 65 }, (_, index) => [`a${index}`, 1n]));

  // prettier-ignore
  test.each<[Message[], object]>([
    [[], invalid('A pipeline needs at least one stage.')],
    [[BOOKS, stage('search')], unsupported('the pipeline stage search')],
    [[BOOKS, stage('constructor')], unsupported('the pipeline stage constructor')],
    [[from('none'), stage('where', call('geo_distance'))], unsupported('the pipeline function geo_distance')],
    [[BOOKS, stage('aggregate', { a: call('median', 1n) }, {})], unsupported('the aggregate function median')],
    [[withOptions(BOOKS, { turbo: true })], unsupported('the option turbo of the pipeline stage collection')],
    [[stage('limit', 1n)], invalid("Stage 'limit': it cannot be the first stage.")],
    [[BOOKS, BOOKS], invalid("Stage 'collection': it must be the first stage.")],
    [[BOOKS, stage('delete'), stage('limit', 1n)], invalid("Stage 'delete': it must end the outermost pipeline.")],
    [[stage('subcollection', 'reviews')], invalid("Stage 'subcollection': it needs an outer row.")],
    [[from('books/a')], invalid("Stage 'collection': '/books/a' is not the path of a collection.")],
    [[stage('documents', path('/c/a'), path(nameOf('c/a')))], invalid("Stage 'documents': a document is named twice.")],
    [[BOOKS, stage('limit')], invalid("Stage 'limit' takes [1..1] argument(s), received 0.")],
    [[BOOKS, stage('aggregate', {})], invalid("Stage 'aggregate(accumulators: Map[FieldPath, Expr], groups: Map[FieldPath, Expr])' takes [2..2] argument(s), received 1.")],
    [[BOOKS, stage('select', { [`a${LONGEST}`]: 1n })], tooLong(`a${LONGEST}`)],
    [[BOOKS, stage('select', { [`a.\`${LONGEST}\``]: 1n })], tooLong(`a.${LONGEST}`)],
    [[BOOKS, stage('select', { [`\`\\\`${LONGEST}\``]: 1n })], tooLong(`\`${LONGEST}`)],
    [[BOOKS, stage('select', { ['-'.repeat(1500)]: 1n })], invalid(expect.stringMatching(/^Invalid property path "-/))],
    [[BOOKS, stage('limit', -1n)], invalid('Expected limit to be non-negative, but was -1.')],
    [[BOOKS, stage('sample', 1.5, 'percent')], invalid('Expected rate to be from 0 to 1, but was 1.5.')],
    [[BOOKS, stage('sort', order(1n, 'up'))], invalid("Expected direction to be one of [ascending, descending], but was 'up'.")],
    [[BOOKS, stage('select', field('n'))], invalid('Expected fields to be MAP_VALUE, but was FIELD_REFERENCE_VALUE.')],
    [[BOOKS, stage('select', { a: [field('n')] })], invalid('Value type is not supported: FIELD_REFERENCE_VALUE')],
    [[BOOKS, stage('select', wide)], invalid("The 'select(...)' stage is limited to 64 fields but this stage has 65.")],
    [[BOOKS, stage('select', { __x__: 1n })], invalid("Stage 'select': field name '__x__' is reserved.")],
    [[BOOKS, stage('select', { __name__: 1n })], invalid("Stage 'select': field name '__name__' is reserved and can not be overwritten.")],
    [[BOOKS, stage('select', { 'a-b': 1n })], invalid(expect.stringMatching(/^Invalid property path "a-b"/))],
    [[BOOKS, stage('select', { m: 1n, 'm.r': 1n })], invalid(expect.stringContaining("reference of 'm.r' overlaps"))],
    [[BOOKS, stage('aggregate', {}, { n: field('n') })], invalid("Stage 'aggregate': it needs an accumulator.")],
    [[BOOKS, stage('aggregate', { n: call('count') }, { n: field('n') })], invalid("Stage 'aggregate': a field is set twice.")],
    [[BOOKS, stage('let', { x: 1n }), stage('distinct', { n: 1n }), stage('where', variable('x'))], invalid("Unknown variable 'x'.")],
    [[BOOKS, stage('replace_with', field('n'), 'full_replace')], invalid("Stage 'replace_with': it needs a map, but got LONG.")],
    [[BOOKS, stage('find_nearest', field('v'), [1], 'cosine')], invalid("Stage 'find_nearest': the target is no vector.")],
    [[BOOKS, stage('select', { n: field('n') }), stage('delete')], invalid("Stage 'delete': every row needs its __name__.")],
    [[BOOKS, stage('where', call('array_contains', field('tags'), 'x'))], invalid('The function array_contains(...) requires `Array` but got `STRING`.')],
  ])('pipeline %#', async (stages, expected) => {
    await expect(rowsOf(backend.raw, stages)).rejects.toMatchObject(expected);
  });

  test('the longest alias and the longest pipeline pass', async () => {
    const sorts = Array(997).fill(stage('sort', order(field('n'))));
    const stages = [
      BOOKS,
      stage('limit', 1n),
      ...sorts,
      stage('select', { [`\`${LONGEST}\``]: 1n }),
    ];
    expect(await rowsOf(backend.raw, stages)).toEqual([{ [LONGEST]: 1n }]);
  });

  test('a Standard database refuses before it looks, and names the option', async () => {
    const db = (await start()).firestore();
    await expect(
      db.pipeline().collection('c').rawStage('what', []).execute(),
    ).rejects.toMatchObject({
      code: status.FAILED_PRECONDITION,
      details:
        "Pipeline Operations are only available for Firestore databases in Enterprise edition.\n\nPlease switch to an Enterprise edition database to take advantage of such functionality. In embedded-firestore, set the option edition: 'enterprise' for the database '(default)'.",
    });
  });

  test('an update that fails on one row changes none', async () => {
    const failing = books().update([P.constant(6).divide(n.subtract(2)).as('n')]);
    await expect(failing.execute()).rejects.toMatchObject({ code: status.INVALID_ARGUMENT });
    expect(await stored('books/a')).toEqual(seed['books/a']);
  });
});

describe('memory', () => {
  const ROWS = [
    from('books'),
    stage('limit', 1n),
    stage(
      'unnest',
      Array.from({ length: 100 }, (_, i) => BigInt(i)),
      field('i'),
    ),
    stage('select', { i: field('i'), v: vectorOf(1) }),
  ];
  const run = (...stages: Message[]) =>
    rowsOf(backend.raw, [...ROWS, ...stages], { memory_limit: 5000n });
  const SORT = stage('sort', order(field('i'), 'descending'));

  test.each([
    SORT,
    stage('distinct', { i: field('i') }),
    stage('aggregate', { all: call('array_agg', field('i')) }, {}),
    stage('sample', 90n, 'documents'),
    stage('find_nearest', field('v'), vectorOf(1), 'cosine'),
  ])('$name fails past the limit', async (blocking) => {
    await expect(run(blocking)).rejects.toMatchObject({ code: status.RESOURCE_EXHAUSTED });
  });

  test('streaming, a sum and a sort with a limit hold little', async () => {
    expect(await run()).toHaveLength(100);
    expect(await run(stage('aggregate', { sum: call('sum', field('i')) }, {}))).toEqual([
      { sum: 4950n },
    ]);
    const top = await run(SORT, stage('offset', 1n), stage('limit', 2n));
    expect(top.map(({ i }) => i)).toEqual([98n, 97n]);
  });

  test('a row cannot grow past the limit, at once or stage by stage', async () => {
    const text = 'x'.repeat(2000);
    const steps = ['a', 'b', 'c'].map((name) => stage('let', { [name]: text }));
    for (const stages of [steps, [stage('add_fields', { a: text, b: text, c: text })]]) {
      await expect(run(...stages, stage('where', false))).rejects.toMatchObject({
        code: status.RESOURCE_EXHAUSTED,
      });
    }
  });

  test('a subquery gives back what it held', async () => {
    const sorted = subquery(
      from('books'),
      stage('sort', order(call('abs', field('n')))),
      stage('limit', 1n),
    );
    expect(await run(stage('select', { least: call('scalar', sorted) }))).toHaveLength(100);
  });

  test('analysis reports on success, and with the error', async () => {
    const pipeline = books().sort(n.abs().ascending());
    const explainOptions = { mode: 'analyze' } as const;
    const { explainStats } = await pipeline.execute({ explainOptions });
    expect(explainStats?.text).toMatch(
      /^Stages: read, sort\nDocuments read: 4\nPeak memory: \d+ bytes$/,
    );
    await expect(
      pipeline.execute({ explainOptions, rawOptions: { memory_limit: 1 } }),
    ).rejects.toMatchObject({
      code: status.RESOURCE_EXHAUSTED,
      statusDetails: [{ type_url: 'type.googleapis.com/google.firestore.v1.ExplainStats' }],
    });
  });
});

describe('a call', () => {
  test('reads at a past time', async () => {
    const { readTime } = await backend.db.doc('books/a').get();
    await backend.db.doc('books/a').delete();
    const { results } = await backend.db.runTransaction(
      (t) => t.execute(books().where(n.equal(3))),
      { readOnly: true, readTime },
    );
    expect(results.map(({ id }) => id)).toEqual(['a']);
  });

  test.each([
    ['a new match', 'books/e', { genre: 'sf' }, status.ABORTED],
    ['what a subquery read', 'books/a/reviews/t', {}, status.ABORTED],
    ['no other document', 'books/e', { genre: 'crime' }, status.OK],
  ])('in a transaction conflicts with %s', async (_what, written, fields, expected) => {
    const pipeline = books()
      .where(P.equal('genre', 'sf'))
      .select(P.subcollection('reviews').toArrayExpression().as('reviews'));
    const { raw } = backend;
    const [{ transaction }] = await raw.call('ExecutePipeline', {
      database: DATABASE,
      structuredPipeline: { pipeline: (pipeline as Message)._toProto() },
      newTransaction: { readWrite: {} },
    });
    await backend.db.doc(written).set(fields);
    const commit = raw.call('Commit', { database: DATABASE, transaction, writes: [update('c/a')] });
    const code = await commit.then(
      () => status.OK,
      (error) => error.code,
    );
    expect(code).toBe(expected);
  });

  test.each<[string, () => Pipeline, object]>([
    ['each document read', () => books().aggregate(P.countAll().as('all')), { reads: 4 }],
    [
      'only those that the planner selects',
      () => books().where(P.equal('genre', 'sf')),
      { reads: 2 },
    ],
    ['at least one read', () => books().limit(0), { reads: 1 }],
    ['its deletes', () => books().limit(2).delete(), { reads: 2, deletes: 2 }],
  ])('is billed for %s', async (_what, pipeline, expected) => {
    await pipeline().execute();
    expect(await backend.emulator.usage()).toEqual({ writes: 0, deletes: 0, ...expected });
  });

  test('meets the faults injected on its source', async () => {
    await backend.emulator.injectFault({
      method: 'ExecutePipeline',
      path: 'books',
      code: 'PERMISSION_DENIED',
    });
    expect(await ids(source().collection('reviews'))).toEqual(['s']);
    await expect(books().execute()).rejects.toMatchObject({ code: status.PERMISSION_DENIED });
  });

  test('streams a large result in several responses', async () => {
    const large = books().select(P.constant('x').stringRepeat(50_000).as('text'));
    const stages = (large as Message)._toProto().stages;
    const responses: Message[] = await backend.raw.call('ExecutePipeline', requestOf(stages));
    expect(responses.map(({ results }) => results.length)).toEqual([1, 1, 1, 1]);
  });

  test('works over REST', async () => {
    const { structuredPipeline } = requestOf([
      from('books'),
      stage('aggregate', { sum: call('sum', field('n')) }, {}),
    ]);
    const { json } = await send(backend.emulator.port, `POST /v1/${ROOT}:executePipeline`, {
      body: { structuredPipeline },
    });
    expect(json).toEqual([
      { results: [{ fields: { sum: { integerValue: '6' } } }], executionTime: expect.any(String) },
    ]);
  });

  test('loads the engine with the first pipeline, and re2js with the first pattern', () => {
    const script = `(async () => {
      const emulator = await require('./dist').startEmulator({ edition: 'enterprise' });
      const has = (part) => Object.keys(require.cache).some((file) => file.includes(part));
      const report = () => console.log(has('frozen-tables'), has('re2js'));
      const run = (stages) => fetch('http://' + emulator.host + '/v1/${ROOT}:executePipeline', {
        method: 'POST', body: JSON.stringify({ structuredPipeline: { pipeline: { stages } } }),
      }).then((response) => response.text()).then(report);
      report();
      await run(${JSON.stringify([from('c')])});
      await run(${JSON.stringify([from('c'), stage('where', call('like', 'a', 'a'))])});
      await emulator.stop();
    })()`;
    const output = execFileSync(process.execPath, ['-e', script], {
      cwd: `${__dirname}/..`,
      env: { ...process.env, FORCE_COLOR: '0' },
    });
    expect(output.toString()).toBe('false false\ntrue false\ntrue true\n');
  });
});

describe('the planner', () => {
  const numbered = (count: number): Change[] =>
    Array.from({ length: count }, (_, i) => [
      `c/${i}`,
      { version: BigInt(i), group: BigInt(i % 5) },
    ]);
  const version = field('version');

  test('gives what a plain scan gives, in the same order, with the same errors', async () => {
    const long = 'x'.repeat(2100);
    const scalars = [null, NaN, -0, 0n, 1n, 1, 2.5, 7n, true, '', 'a', 'x', `${long}a`, `${long}b`];
    const anyField = fc.constantFrom('a', 'b', 'a', 'b', '__name__').map(field);
    const operand = fc.constantFrom<unknown>(
      ...scalars,
      [1n],
      path(`projects/home/databases/(default)/documents/c/40`),
      field('missing'),
    );
    const comparison = fc.constantFrom(
      'equal',
      'equal',
      'not_equal',
      'less_than',
      'less_than_or_equal',
      'greater_than',
      'greater_than_or_equal',
    );
    const { condition } = fc.letrec((tie) => ({
      condition: fc.oneof(
        { maxDepth: 2 },
        {
          weight: 8,
          arbitrary: fc.tuple(comparison, anyField, operand).map((parts) => call(...parts)),
        },
        {
          weight: 2,
          arbitrary: fc
            .tuple(anyField, fc.array(operand, { maxLength: 3 }))
            .map(([name, list]) => call('equal_any', name, call('array', ...list))),
        },
        {
          weight: 1,
          arbitrary: fc.constant(
            call('greater_than', call('divide', 1n, call('subtract', version, 50n)), -9n),
          ),
        },
        {
          weight: 5,
          arbitrary: fc
            .tuple(fc.constantFrom('and', 'or'), tie('condition'), tie('condition'))
            .map((parts) => call(...parts)),
        },
      ),
    }));
    const orders = fc.array(fc.tuple(anyField, fc.constantFrom('ascending', 'descending')), {
      maxLength: 2,
    });
    const value = fc.constantFrom(...scalars);
    const fields = fc.record({ a: value, b: value }, { requiredKeys: [] });
    const documents = fc.sample(fields, { seed: 8, numRuns: 90 });
    const project = openProject();
    await project.commit(documents.map((each, i) => [`c/${i}`, { ...each, version: BigInt(i) }]));
    const outcome = (stages: Message[]) => {
      try {
        return project.startPipeline(encodePipeline(stages))().found;
      } catch (error) {
        return (error as Error).message;
      }
    };

    const property = fc.asyncProperty(
      fc.array(condition, { maxLength: 2 }),
      orders,
      fc.constantFrom(3n, 100n),
      fc.nat(89),
      fields,
      async (conditions, sort, limit, changed, change) => {
        if (changed % 8 === 0)
          await project.commit([[`c/${changed}`, { ...change, version: BigInt(changed) }]]);
        const stages = [
          ...conditions.map((each) => stage('where', each)),
          ...(sort.length > 0 ? [stage('sort', ...sort.map((each) => order(...each)))] : []),
          stage('limit', limit),
        ];
        // The planner stops at any other stage.
        expect(outcome([from('c'), ...stages])).toEqual(
          outcome([from('c'), stage('offset', 0n), ...stages]),
        );
      },
    );
    await fc.assert(property, { seed: 8, numRuns: Number(process.env.PIPELINE_RUNS ?? 150) });
  });

  test('reads no more rows from a larger collection', async () => {
    const joined = subquery(from('c'), stage('where', call('equal', version, variable('v'))));
    const pipelines = [
      [stage('sort', order(version, 'descending')), stage('limit', 10n)],
      [stage('sort', order(version)), stage('limit', 10n)],
      [
        stage('where', call('equal', field('group'), 1n)),
        stage('sort', order(version)),
        stage('limit', 10n),
      ],
      [stage('where', call('less_than', version, 10n))],
      [
        stage('limit', 10n),
        stage('let', { v: version }),
        stage('add_fields', { same: call('array', joined) }),
      ],
    ].map((stages) => encodePipeline([from('c'), ...stages]));
    const rowsRead = async (size: number) => {
      const project = openProject();
      await project.commit(numbered(size));
      for (const bytes of pipelines) project.startPipeline(bytes)();
      return pipelines.map((bytes) => project.startPipeline(bytes)().cost.rows);
    };
    expect(await rowsRead(200)).toEqual([10, 10, 10, 20, 20]);
    expect(await rowsRead(2000)).toEqual([10, 10, 10, 20, 20]);
  });

  test('shows subqueries the moment of the call, however late they run', async () => {
    const project = openProject();
    await project.commit([...numbered(100), ['c/1/d/a', { version: 1000n }]]);
    const total = (...stages: Message[]) =>
      call('scalar', subquery(...stages, stage('aggregate', { sum: call('sum', version) }, {})));
    const inGroup = (name: string) => call('equal', field('group'), variable(name));
    const sums = [
      total(from('c'), stage('where', inGroup('one'))),
      // An absent operand needs another index than the one that was taken at the start.
      total(
        from('c'),
        stage(
          'where',
          call('and', call('equal', version, 7n), call('equal', field('other'), variable('none'))),
        ),
      ),
      total(stage('subcollection', 'd')),
    ];
    const finish = project.startPipeline(
      encodePipeline([
        stage('documents', path('/c/1')),
        stage('let', { one: version, none: field('missing') }),
        stage('unnest', call('array', ...sums), version),
        stage('union', subquery(stage('documents', path('/c/2')))),
      ]),
    );
    await project.clear();
    await project.commit([['c/2', { version: -1n, group: 1n }]]);
    expect(finish().found).toEqual([970n, 7n, 1000n, 2n]);
  });
});

describe('ordinary calls on an Enterprise database', () => {
  const NESTED = { 'c/a': { grid: [[1], [2, [3]]] } };
  const collection = () => backend.db.collection('books');

  test('may write nested arrays', async () => {
    await backend.raw.call('Commit', {
      database: DATABASE,
      writes: [update('c/a', { grid: [[1n], [2n, [3n]]] })],
    });
    expect(await stored('c/a')).toEqual(NESTED['c/a']);
  });

  test('may seed nested arrays, at the start, later and from afar', async () => {
    const emulator = await start({
      edition: 'enterprise',
      seed: NESTED,
      databases: { plain: { edition: 'standard' } },
    });
    expect(await emulator.dump()).toEqual(NESTED);
    await emulator.clear();
    await emulator.seed(NESTED);
    expect(await emulator.dump()).toEqual(NESTED);
    await expect(emulator.seed(NESTED, { databaseId: 'plain' })).rejects.toThrow(
      '"c/a": Nested arrays are not allowed',
    );

    const remote = await connectEmulator({ host: emulator.host, projectId: 'far' });
    await remote.clear();
    await remote.seed(NESTED);
    expect(await remote.dump()).toEqual(NESTED);
    await remote.stop();
  });

  test('sum no documents to null', async () => {
    const sums = [backend.db.collection('none'), collection()].map(async (query) => {
      return (await query.aggregate({ sum: AggregateField.sum('genre') }).get()).data().sum;
    });
    expect(await Promise.all(sums)).toEqual([null, 0]);
  });

  test.each([
    [['sf'], ['c', 'd']],
    [[null], ['a', 'b', 'd']],
  ])('pass whatever not-in %j does not list', async (list, expected) => {
    const query = collection().where('genre', 'not-in', list);
    expect(await idsOf(query)).toEqual(expected);
    // Without an order of its own, the SDK has a listener order by the field.
    const byName = query.orderBy(FieldPath.documentId());
    const heard = await new Promise<FirebaseFirestore.QuerySnapshot>((resolve, reject) => {
      const stop = byName.onSnapshot((snapshot) => (stop(), resolve(snapshot)), reject);
    });
    expect(heard.docs.map(({ id }) => id)).toEqual(expected);
  });

  test('may put not-in in an or, and order an inequality by name alone', async () => {
    const either = Filter.or(Filter.where('n', '==', 3), Filter.where('n', 'not-in', [1, 3]));
    expect(await idsOf(collection().where(either))).toEqual(['a', 'c', 'd']);
    expect(await idsOf(collection().where('n', '>', 1).orderBy(FieldPath.documentId()))).toEqual([
      'a',
      'c',
    ]);
  });
});
