/** Paths within a database, held as keys: each segment, then a zero byte. */
import * as errors from './errors/names';
import { escapeLowBytes, keyAfter, type KeyRange, unescapeLowBytes } from './key';
import { fitsInt64, MAX_COLLECTION_DEPTH, MAX_ID_BYTES, MAX_NAME_BYTES, MIN_INT64 } from './limits';
import { fromByteString, isLongerThan, isReservedName, toByteString, utf8Length } from './text';

/** The key of a document, a collection or the root. A parent's key is a prefix of its children's. */
export type PathKey = string;

export const ROOT: PathKey = '';

const END = '\x00';
const NUMERIC = '\x01';
/** Datastore's numeric ids, which sort by value before all others. */
const NUMERIC_ID = /^__id(-?[1-9]\d*)__$/;
const NEEDS_ENCODING = /^__id|[^\x03-\x7f]/;
const NEEDS_DECODING = /[\x01\x02\x80-\xff]/;

function numericIdOf(id: string): bigint | undefined {
  const digits = id.startsWith('__id') ? NUMERIC_ID.exec(id)?.[1] : undefined;
  return digits === undefined ? undefined : BigInt(digits);
}

function encodeSegment(id: string): string {
  if (!NEEDS_ENCODING.test(id)) return id;
  const numeric = numericIdOf(id);
  return numeric === undefined
    ? escapeLowBytes(toByteString(id))
    : NUMERIC + (numeric - MIN_INT64).toString(16).padStart(16, '0');
}

function decodeSegment(encoded: string): string {
  return encoded.startsWith(NUMERIC)
    ? `__id${BigInt(`0x${encoded.slice(1)}`) + MIN_INT64}__`
    : fromByteString(unescapeLowBytes(encoded));
}

export function checkId(role: errors.IdRole, id: string): void {
  if (id === '') throw errors.idIsEmpty(role);
  if (isLongerThan(id, MAX_ID_BYTES)) throw errors.idTooLong(role);
  if (id.includes('/')) throw errors.idHasSlash(role, id);
  if (id !== '.' && id !== '..' && !isReservedName(id)) return;
  const numeric = role === 'Resource id' ? numericIdOf(id) : undefined;
  if (numeric === undefined) throw errors.idIsReserved(role, id);
  if (!fitsInt64(numeric)) throw errors.idIsNotInt64(id);
}

/** Throws unless production accepts the path. */
export function pathKey(segments: readonly string[]): PathKey {
  if (segments.length > 2 * MAX_COLLECTION_DEPTH) throw errors.pathTooDeep();
  const parts = segments.map((id, index) => {
    checkId(index % 2 === 0 ? 'Collection id' : 'Resource id', id);
    return encodeSegment(id);
  });
  parts.push('');
  const key = parts.join(END);
  if (mostNameSize(key) > MAX_NAME_BYTES && nameSize(key) > MAX_NAME_BYTES)
    throw errors.nameTooLong();
  return key;
}

/** `id` must have passed `checkId`. */
export const childKey = (parent: PathKey, id: string): PathKey => parent + encodeSegment(id) + END;

export const parentKey = (key: PathKey): PathKey =>
  key.slice(0, key.lastIndexOf(END, key.length - 2) + 1);

/** The child of `ancestor` on the way down to `key`. */
export const childTowards = (ancestor: PathKey, key: PathKey): PathKey =>
  key.slice(0, key.indexOf(END, ancestor.length) + 1);

export const lastId = (key: PathKey): string => decodeSegment(key.slice(parentKey(key).length, -1));

export const segmentsOf = (key: PathKey): string[] =>
  key.split(END).slice(0, -1).map(decodeSegment);

export const pathText = (key: PathKey): string =>
  NEEDS_DECODING.test(key) ? segmentsOf(key).join('/') : key.slice(0, -1).replaceAll(END, '/');

export const descendantsOf = (key: PathKey): KeyRange => ({
  start: keyAfter(key),
  end: `${key}\xff`,
});

export const subtreeOf = (key: PathKey): KeyRange => ({ start: key, end: `${key}\xff` });

/** An upper bound that reads none of the key. Exact unless the key needs decoding. */
export const mostNameSize = (key: PathKey): number => key.length + 16;

/** By the "Storage size calculations" page: each id and a byte, 8 for a numeric id, and 16. */
export function nameSize(key: PathKey): number {
  if (!NEEDS_DECODING.test(key)) return mostNameSize(key);
  const sizeOfId = (id: string): number => (numericIdOf(id) === undefined ? utf8Length(id) + 1 : 8);
  return segmentsOf(key).reduce((size, id) => size + sizeOfId(id), 16);
}
