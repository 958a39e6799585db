/** Counts a document's index entries as the example in production's "Index overview" does. */
import type { FieldMap } from '../../model/field-map';
import { indexKey } from '../../model/sort-key';
import { isKind, type Value } from '../../model/value';
import { type IndexField, isName } from './definition';
import type { Indexing } from './overrides';
import type { Declared } from './serve';

export function countEntries(
  { composites, overrides }: Declared,
  collectionId: string,
  fields: FieldMap,
): number {
  let count = 0;
  const countSingleFields = (map: FieldMap, outer: Indexing): void =>
    map.forEach((value, name) => {
      const indexing = overrides.inside(outer, name);
      for (const { mode } of indexing.indexes) count += entriesFor(value, mode);
      if (isKind(value, 'map')) countSingleFields(value, indexing);
    });
  countSingleFields(fields, overrides.rootOf(collectionId));

  for (const index of composites) {
    if (index.collectionGroup !== collectionId) continue;
    count += index.fields
      .filter((field) => !isName(field))
      .reduce((entries, { path, mode }) => entries * entriesFor(fields.at(path), mode), 1);
  }
  return count;
}

function entriesFor(value: Value | undefined, mode: IndexField['mode']): number {
  if (typeof mode === 'number')
    return Number(isKind(value, 'vector') && value.components.length === mode);
  if (mode !== 'CONTAINS') return Number(value !== undefined);
  return isKind(value, 'array') ? new Set(value.values.map(indexKey)).size : 0;
}
