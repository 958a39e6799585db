/** The rows of a column, by cursor. */
import { aString, optional } from '../../emulator/checks';
import type { Engine } from '../../engine/engine';
import { positionsBeside } from '../../engine/query/order';
import { select } from '../../engine/query/planner';
import { compileQuery, narrowed, type Query } from '../../engine/query/query';
import { fieldFiltersOf } from '../../engine/query/filter';
import type { PlainObject } from '../../fixtures/plain';
import type { Document } from '../../model/document';
import { type FieldPath, isNameField } from '../../model/field-path';
import { ALL_KEYS, intersect, keysStartingWith, onlyKey } from '../../model/key';
import { childKey, lastId, type PathKey, pathKey, subtreeOf } from '../../model/path';
import type { Tables } from '../../storage/store';
import { childrenOf, type Table } from '../../storage/table';
import type { Site } from '../../transport/site';
import type { Row } from '../protocol';
import { previewOf } from './describe';
import { specIn } from './query';
import { findDatabase, nameIn, segmentsIn } from './request';
import { take } from './take';

const PAGE_ROWS = 200;
/** Counting blocks the emulator, and is done again after each change. */
const MAX_COUNTED = 10_000;

interface Entry {
  readonly cursor: string;
  readonly key: PathKey;
  readonly document: Document | undefined;
}

interface Bounds {
  /** What every key starts with. */
  readonly prefix: string;
  readonly after: string | undefined;
  readonly through: string | undefined;
}

function* children(tables: Tables, parent: PathKey, bounds: Bounds): Generator<Entry> {
  const { prefix, after, through } = bounds;
  const end = through === undefined ? ALL_KEYS.end : subtreeOf(through).end;
  const wanted = intersect(keysStartingWith(prefix), { start: '', end });
  const documents = tables.documents();
  const table: Table = { scan: (range) => documents.scan(intersect(range, wanted)) };
  for (const [key, document] of childrenOf(table, parent, after)) {
    yield { cursor: key, key, document };
  }
}

function* results(tables: Tables, query: Query, bounds: Bounds): Generator<Entry> {
  const beside = (side: 'after' | 'through') => {
    const cursor = bounds[side];
    return cursor === undefined ? ALL_KEYS : positionsBeside(query, side, onlyKey(cursor));
  };
  const part = narrowed(query, intersect(beside('after'), beside('through')));
  for (const [cursor, document] of select(tables, part)) {
    if (document.key.startsWith(bounds.prefix)) yield { cursor, key: document.key, document };
  }
}

function open(request: PlainObject, engine: Engine): { entries: Iterable<Entry>; query?: Query } {
  const name = nameIn(request);
  const segments = segmentsIn(request);
  const parent = pathKey(segments);
  const idPrefix = optional(request.idPrefix, '"idPrefix"', aString) ?? '';
  const bounds = {
    prefix: childKey(parent, idPrefix).slice(0, -1),
    after: optional(request.after, '"after"', aString),
    through: optional(request.through, '"through"', aString),
  };
  const spec = specIn(request, segments, name);
  const database = findDatabase(name, engine);
  if (!database) return { entries: [] };
  const query = spec && compileQuery({ ...spec, edition: database.settings.edition }, name);
  const tables = database.timeline.present;
  return query
    ? { entries: results(tables, query, bounds), query }
    : { entries: children(tables, parent, bounds) };
}

const fieldsNamedBy = ({ spec }: Query): FieldPath[] =>
  [...spec.orderBy, ...fieldFiltersOf(spec.filter)]
    .map(({ field }) => field)
    .filter((field) => !isNameField(field));

export function list(request: PlainObject, { engine }: Site): { rows: Row[]; hasMore: boolean } {
  const { entries, query } = open(request, engine);
  const name = nameIn(request);
  const areDocuments = segmentsIn(request).length % 2 === 1;
  const leading = query ? fieldsNamedBy(query) : [];
  const rows = Array.from(take(entries, PAGE_ROWS + 1), ({ cursor, key, document }) => ({
    id: lastId(key),
    cursor,
    isMissing: areDocuments && !document,
    preview: document ? previewOf(document.fields, leading, name) : '',
  }));
  return { rows: rows.slice(0, PAGE_ROWS), hasMore: rows.length > PAGE_ROWS };
}

export function count(request: PlainObject, { engine }: Site): { count: number; hasMore: boolean } {
  const found = Array.from(take(open(request, engine).entries, MAX_COUNTED + 1), () => 0).length;
  return { count: Math.min(found, MAX_COUNTED), hasMore: found > MAX_COUNTED };
}
