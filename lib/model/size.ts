/** Sizes as production counts them: its "Storage size calculations" page, and recorded answers. */
import type { FieldMap } from './field-map';
import { mostNameSize, nameSize, type PathKey } from './path';
import { utf8Length } from './text';
import { isBoxed, type Value } from './value';

const DOCUMENT_OVERHEAD = 32;

export function valueSize(value: Value): number {
  if (typeof value === 'string') return utf8Length(value) + 1;
  if (!isBoxed(value)) return value === null || typeof value === 'boolean' ? 1 : 8;
  switch (value.kind) {
    case 'timestamp':
      return 8;
    case 'bytes':
      return value.bytes.length;
    case 'reference':
      return nameSize(value.key);
    case 'geoPoint':
      return 16;
    case 'vector':
      return 8 * value.components.length;
    case 'array':
      return value.values.length === 0 ? 1 : totalSize(value.values);
    case 'map':
      return value.size === 0 ? 1 : fieldsSize(value);
  }
}

function totalSize(values: readonly Value[]): number {
  let size = 0;
  for (const value of values) size += valueSize(value);
  return size;
}

const fieldsSize = (fields: FieldMap): number =>
  (fields.measuredBytes ||=
    (fields.shape.measuredBytes ||= totalSize(fields.names)) + totalSize(fields.values));

export const documentSize = (key: PathKey, fields: FieldMap): number =>
  nameSize(key) + fieldsSize(fields) + DOCUMENT_OVERHEAD;

/** An upper bound, which is quicker to find. */
export const mostDocumentSize = (key: PathKey, fields: FieldMap): number =>
  mostNameSize(key) + fieldsSize(fields) + DOCUMENT_OVERHEAD;
