import type { Document } from '../../model/document';
import { type FieldEdit, FieldMap } from '../../model/field-map';
import type { FieldPath } from '../../model/field-path';
import { invertKey } from '../../model/key';
import type { PathKey } from '../../model/path';
import { sortKey } from '../../model/sort-key';
import { isKind, type Reference, timestamp, type Value } from '../../model/value';

/** What an expression gives. Undefined is absent, which is not null. */
export type Result = Value | undefined;

/** What is left of the stored document that a row came from. */
export type Metadata = Partial<Omit<Document, 'fields'>>;

/** What flows from one stage to the next. */
export interface Row {
  readonly fields: FieldMap;
  readonly metadata: Metadata;
  readonly variables: ReadonlyMap<string, Result>;
}

export type Evaluate = (row: Row) => Result;

export const EMPTY_ROW: Row = { fields: FieldMap.EMPTY, metadata: {}, variables: new Map() };

/** The field names under which expressions see the metadata. */
export const METADATA_FIELDS: ReadonlyMap<string, keyof Metadata> = new Map([
  ['__name__', 'key'],
  ['__create_time__', 'createTime'],
  ['__update_time__', 'updateTime'],
]);

const referenceTo = (databaseId: string, key: PathKey): Reference => ({
  kind: 'reference',
  foreign: undefined,
  databaseId,
  key,
});

export const isReferenceInto = (databaseId: string, value: Result): value is Reference =>
  isKind(value, 'reference') && !value.foreign && value.databaseId === databaseId;

export function readerOf(path: FieldPath, databaseId: string): Evaluate {
  const part = METADATA_FIELDS.get(path.text);
  if (!part) return ({ fields }) => fields.at(path);
  return ({ metadata }) => {
    const value = metadata[part];
    if (value === undefined) return undefined;
    return typeof value === 'string' ? referenceTo(databaseId, value) : timestamp(value);
  };
}

export const edited = (row: Row, edits: readonly FieldEdit[]): Row => ({
  ...row,
  fields: row.fields.edited(edits),
});

export const binding = (row: Row, variables: readonly (readonly [string, Result])[]): Row => ({
  ...row,
  variables: new Map([...row.variables, ...variables]),
});

/** For comparing. Absent is a type of its own, equal only to itself. */
export const equalityKey = (value: Result): string => (value === undefined ? '' : sortKey(value));

/** For sorting. Absent sorts as null. */
export function orderKey(value: Result, descending = false): string {
  const key = sortKey(value ?? null);
  return descending ? invertKey(key) : key;
}

export const isNullish = (value: Result): value is null | undefined =>
  value === null || value === undefined;
