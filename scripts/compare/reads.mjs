// Random gets, listings, queries and aggregations.
import { array, DATABASE, integer, reference, ROOT } from './data.mjs';

const NAME = '__name__';
const RANGES = ['LESS_THAN', 'LESS_THAN_OR_EQUAL', 'GREATER_THAN', 'GREATER_THAN_OR_EQUAL'];
const UNARY = ['IS_NULL', 'IS_NAN', 'IS_NOT_NULL', 'IS_NOT_NAN'];

const fieldFilter = (fieldPath, op, value) => ({
  fieldFilter: { field: { fieldPath }, op, value },
});
const composite = (op, filters) => ({ compositeFilter: { op, filters } });

export function readGenerator(random, data) {
  const { between, chance, list, maybe, pick, weighted } = random;
  const { fault } = data;

  const fieldOrName = () => (chance(0.12) ? NAME : data.fieldPath());
  const operandFor = (path) =>
    path === NAME && !fault() ? reference(data.documentName()) : data.valueFor(path);
  const operands = (make) => (fault() ? pick([make(), array([])]) : array(list(1, 4, make)));

  function condition(path = fieldOrName()) {
    const operand = () => operandFor(path);
    const arrayPath = chance(0.8) ? 'list' : path;
    if (fault()) return pick([{}, fieldFilter(path, 'OPERATOR_UNSPECIFIED', operand())]);
    return weighted(
      [5, () => fieldFilter(path, 'EQUAL', operand())],
      [7, () => fieldFilter(path, pick(RANGES), operand())],
      [1, () => fieldFilter(path, 'NOT_EQUAL', operand())],
      [2, () => fieldFilter(path, 'IN', operands(operand))],
      [1, () => fieldFilter(path, 'NOT_IN', operands(operand))],
      [1, () => fieldFilter(arrayPath, 'ARRAY_CONTAINS', data.element())],
      [1, () => fieldFilter(arrayPath, 'ARRAY_CONTAINS_ANY', operands(data.element))],
      [2, () => ({ unaryFilter: { field: { fieldPath: path }, op: pick(UNARY) } })],
    );
  }

  function filter(depth) {
    if (depth === 0 || chance(0.55)) return condition();
    const filters = list(fault() ? 0 : 1, 3, () => filter(depth - 1));
    return composite(pick(['AND', 'OR']), filters);
  }

  /** Near the limits on operands, disjunctions, inequality fields and components. */
  function wideFilter() {
    const numbers = (count) => array(Array.from({ length: count }, (_, index) => integer(index)));
    const several = (count, op) =>
      Array.from({ length: count }, (_, index) => fieldFilter(`f${index}`, op, integer(1)));
    const isIn = (count) => fieldFilter('n', 'IN', numbers(count));
    const either = (count) => composite('OR', several(count, 'EQUAL'));
    return pick([
      () => isIn(between(29, 31)),
      () => fieldFilter('n', 'NOT_IN', numbers(between(9, 11))),
      () => composite('AND', [isIn(between(5, 8)), either(between(4, 6))]),
      () => composite('AND', several(between(9, 11), 'LESS_THAN')),
      () => composite('AND', several(between(98, 101), 'EQUAL')),
      () => composite('AND', [isIn(between(18, 30)), ...several(between(2, 5), 'EQUAL')]),
      () => composite('AND', [either(between(18, 30)), ...several(between(2, 5), 'EQUAL')]),
    ])();
  }

  function orders() {
    const paths = [...list(0, 2, data.fieldPath), ...(chance(0.25) ? [NAME] : [])];
    return (fault() ? [...paths, fieldOrName()] : [...new Set(paths)]).map((fieldPath) => ({
      field: { fieldPath },
      direction: pick(['ASCENDING', 'DESCENDING', 'DESCENDING', 'DIRECTION_UNSPECIFIED']),
    }));
  }

  function cursor(orderBy) {
    if (orderBy.length === 0 && chance(0.8)) return undefined;
    const length = chance(0.05) ? 0 : between(1, orderBy.length);
    const values = orderBy.slice(0, length).map(({ field }) => operandFor(field.fieldPath));
    return { values: fault() ? [...values, operandFor(NAME)] : values, before: chance(0.5) };
  }

  const nearest = () => ({
    vectorField: { fieldPath: chance(0.9) ? 'v' : data.fieldPath() },
    queryVector: fault() ? data.value() : data.vector(),
    distanceMeasure: fault() ? 0 : pick(['EUCLIDEAN', 'COSINE', 'DOT_PRODUCT']),
    limit: { value: fault() ? pick([0, -1, 1001]) : pick([1, 3, 10, 1000]) },
    distanceResultField: maybe(0.5, () => (fault() ? NAME : pick(['distance', 'n', 'm.x']))),
    distanceThreshold: maybe(0.3, () => ({ value: fault() ? NaN : pick([-1, 0, 0.7, 2, 3]) })),
  });

  const count = () => (fault() ? -1 : pick([0, 1, 1, 2, 3, 5, 10, 70]));

  function query() {
    const { parent, collectionId } = data.collection();
    const isKindless = chance(0.06);
    const byNameOnly = isKindless && chance(0.85);
    const findNearest = maybe(0.08, nearest);
    const clauseRate = findNearest ? 0.02 : 0.3;
    const orderBy = byNameOnly
      ? list(0, 1, () => ({ field: { fieldPath: NAME } }))
      : (maybe(findNearest ? 0.1 : 0.7, orders) ?? []);
    const where = () => (byNameOnly ? condition(NAME) : chance(0.03) ? wideFilter() : filter(3));
    const from = { collectionId: isKindless ? '' : collectionId, allDescendants: chance(0.3) };
    return {
      parent,
      structuredQuery: {
        from: fault() ? pick([[], [from, from]]) : [from],
        where: maybe(0.7, where),
        orderBy,
        startAt: maybe(clauseRate, () => cursor(orderBy)),
        endAt: maybe(clauseRate, () => cursor(orderBy)),
        offset: maybe(clauseRate, count),
        limit: maybe(clauseRate, () => ({ value: count() })),
        select: maybe(0.3, () => ({ fields: list(0, 3, () => ({ fieldPath: fieldOrName() })) })),
        findNearest,
      },
    };
  }

  function aggregation(_, index) {
    const field = { fieldPath: chance(0.6) ? 'n' : data.fieldPath() };
    const alias = fault() ? pick(['r0', 'field_1', '__x__']) : maybe(0.7, () => `r${index}`);
    if (fault()) return { alias };
    return weighted(
      [1, () => ({ alias, count: { upTo: maybe(0.4, () => ({ value: String(count()) })) } })],
      [1, () => ({ alias, [pick(['sum', 'avg'])]: { field } })],
    );
  }

  const pageSize = () => (fault() ? -1 : pick([0, 2, 7, 30, 300]));
  const orderClause = () =>
    orders()
      .map(({ field, direction }) => field.fieldPath + (direction === 'DESCENDING' ? ' desc' : ''))
      .join(', ');

  return {
    getDocument: () => ({ name: data.documentName(), mask: maybe(0.6, data.mask) }),
    batchGetDocuments: () => ({
      database: DATABASE,
      documents: list(0, 5, data.documentName),
      mask: maybe(0.6, data.mask),
    }),
    listDocuments() {
      const showMissing = chance(0.4);
      return {
        ...data.collection(),
        ...maybe(0.05, () => ({ collectionId: '' })),
        showMissing,
        orderBy: maybe(showMissing ? 0.05 : 0.6, orderClause),
        pageSize: pageSize(),
        mask: maybe(0.5, data.mask),
      };
    },
    listCollectionIds: () => ({
      parent: chance(0.8) ? data.collection().parent : pick([data.documentName(), `${ROOT}/d/gap`]),
      pageSize: pageSize(),
    }),
    runQuery: query,
    runAggregationQuery() {
      const { parent, structuredQuery } = query();
      const length = fault() ? pick([0, 6]) : pick([1, 1, 1, 2, 3, 5]);
      const aggregations = Array.from({ length }, aggregation);
      return { parent, structuredAggregationQuery: { structuredQuery, aggregations } };
    },
  };
}
