/** The query that someone typed into the page. */
import { aBoolean, aList, anObject, aString, optional } from '../../emulator/checks';
import type { FieldFilter } from '../../engine/query/filter';
import { everythingIn, type Order, type QuerySpec } from '../../engine/query/spec';
import { at } from '../../fixtures/fault';
import { readFields } from '../../fixtures/fields';
import { parseJson } from '../../fixtures/json';
import type { PlainObject } from '../../fixtures/plain';
import { referenceAt } from '../../fixtures/references';
import { parseTimestamp } from '../../fixtures/timestamps';
import { UsageError } from '../../model/errors/usage';
import { type FieldPath, fieldPathOf, isNameField, parseFieldPath } from '../../model/field-path';
import { pathKey } from '../../model/path';
import type { DatabaseName } from '../../model/resource-name';
import { isKind, timestamp, type Value } from '../../model/value';
import { OPERATORS } from './operators';

const JSON_START = /^(?:["[{]|(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?)$)/;
const TIME_START = /^\d{4}-\d\d-\d\d[T ]\d/;
const NOT_FINITE = /^(?:NaN|-?Infinity)$/;

const objectsIn = (value: unknown, name: string): PlainObject[] =>
  (optional(value, name, aList) ?? []).map((each) => anObject(each, `each of ${name}`));

/** As the SDKs read a string, unless it has backticks. */
function fieldOf(given: unknown): FieldPath {
  const text = aString(given, 'a field');
  return parseFieldPath(text.includes('`') ? text : fieldPathOf(text.split('.')).text);
}

/** JSON as in a fixture, a time, a path from the root, or else the text itself. */
function valueOf(text: string, name: DatabaseName): Value {
  if (NOT_FINITE.test(text)) return Number(text);
  if (TIME_START.test(text)) return timestamp(parseTimestamp(text));
  if (text.startsWith('/')) return referenceAt(text, name, name);
  const value = JSON_START.test(text) ? parseJson(text) : text;
  return readFields({ value }, name).fields.get('value') ?? null;
}

function filterOf(where: PlainObject, collection: string, name: DatabaseName): FieldFilter {
  const field = fieldOf(where.field);
  const text = aString(where.value, 'a value').trim();
  const spelling = aString(where.operator, 'an operator');
  const match = OPERATORS.find(({ symbol }) => symbol === spelling);
  if (!match) throw new UsageError(`"${spelling}" is not an operator.`);
  const { operator, takesList, ofNull, ofNaN } = match;
  const named = (id: Value): Value =>
    isNameField(field) && (typeof id === 'string' || typeof id === 'bigint')
      ? referenceAt(`${collection}/${id}`, name, name)
      : id;

  return at(field.text, () => {
    const value = valueOf(text, name);
    if (ofNull && value === null) return { field, operator: ofNull, operands: [] };
    if (ofNaN && Number.isNaN(value)) return { field, operator: ofNaN, operands: [] };
    if (!takesList) return { field, operator, operands: [named(value)] };
    if (isKind(value, 'array') && value.values.length > 0) {
      return { field, operator, operands: value.values.map(named) };
    }
    throw new UsageError(`${match.symbol} takes a list, such as ["a", "b"].`);
  });
}

const orderOf = ({ field, descending }: PlainObject): Order => ({
  field: fieldOf(field),
  descending: aBoolean(descending, '"descending"'),
});

/** Undefined if the request neither filters nor orders. */
export function specIn(
  request: PlainObject,
  segments: readonly string[],
  name: DatabaseName,
): QuerySpec | undefined {
  const where = objectsIn(request.where, '"where"');
  const orderBy = objectsIn(request.orderBy, '"orderBy"').map(orderOf);
  if (where.length + orderBy.length === 0) return undefined;
  if (segments.length % 2 === 0) throw new UsageError('only a collection can be queried.');
  const parent = pathKey(segments.slice(0, -1));
  const filters = where.map((each) => filterOf(each, segments.join('/'), name));
  return {
    ...everythingIn({ parent, collectionId: segments.at(-1), allDescendants: false }),
    filter: { operator: 'AND', filters },
    orderBy,
  };
}
