/** What production refuses in the fields of a document. */
import * as errors from './errors/values';
import type { FieldMap } from './field-map';
import { MAX_FIELD_PATH_BYTES, MAX_STRING_BYTES, MAX_VALUE_DEPTH } from './limits';
import { isLongerThan, isReservedName, utf8Length } from './text';
import { isBoxed, isKind, type Value } from './value';

export function checkFields(fields: FieldMap): void {
  const { shape } = fields;
  fields.forEach((value, name) => {
    if (!shape.hasPassed) {
      checkNameLength(name);
      if (isReservedName(name)) throw errors.reservedFieldName(name);
    }
    checkFieldValue(name, value);
  });
  shape.hasPassed = true;
}

/** For a field that a query adds to its results, such as an alias. */
export function checkResultName(role: string, name: string): void {
  checkNameLength(name);
  if (isReservedName(name)) throw errors.reservedResultName(role, name);
}

function checkNameLength(name: string): void {
  if (name === '') throw errors.emptyFieldName();
  if (isLongerThan(name, MAX_FIELD_PATH_BYTES)) throw errors.fieldNameTooLong();
}

const isTooLong = (value: Value): boolean =>
  typeof value === 'string'
    ? isLongerThan(value, MAX_STRING_BYTES)
    : isKind(value, 'bytes') && value.bytes.length > MAX_STRING_BYTES;

/** Production reports most faults inside a map in the same words, naming the top-level field. */
export function checkFieldValue(field: string, value: Value): void {
  checkInner(field, value, 0, isBoxed(value) ? utf8Length(field) : 0, false);
}

function checkInner(
  field: string,
  value: Value,
  depth: number,
  pathBytes: number,
  inMap: boolean,
): void {
  if (isTooLong(value))
    throw inMap ? errors.invalidNestedEntity(field) : errors.valueTooLong(field);
  if (!isKind(value, 'array') && !isKind(value, 'map')) return;
  if (depth === MAX_VALUE_DEPTH) throw errors.invalidNestedEntity(field);
  if (value.kind === 'map') {
    checkInnerMap(field, value, depth, pathBytes);
    return;
  }
  for (const element of value.values) {
    if (isKind(element, 'vector')) throw errors.vectorInArray();
    checkInner(field, element, depth + 1, pathBytes, inMap);
  }
}

function checkInnerMap(field: string, map: FieldMap, depth: number, pathBytes: number): void {
  map.forEach((inner, name) => {
    if (isReservedName(name)) throw errors.reservedNestedName(name);
    const innerBytes = pathBytes + 1 + utf8Length(name);
    if (name === '' || innerBytes > MAX_FIELD_PATH_BYTES) throw errors.invalidNestedEntity(field);
    checkInner(field, inner, depth + 1, innerBytes, true);
  });
}
