import * as errors from '../../model/errors/values';
import { FieldMap } from '../../model/field-map';
import { formatName, parseDocumentName } from '../../model/resource-name';
import { toMicros, toSecondsAndNanos } from '../../model/time';
import {
  array,
  geoPoint,
  isKind,
  reference,
  targetOf,
  timestamp,
  type Value,
  vector,
} from '../../model/value';
import type * as wire from '../wire/firestore.generated';

/** On the wire a vector is the map `{ __type__: '__vector__', value: [...] }`. */
const TYPE_FIELD = '__type__';
const VECTOR_TYPE = '__vector__';
const VECTOR_FIELD = 'value';

export function decodeValue(message: wire.Value | undefined, projectId: string): Value {
  const type = message?.valueType;
  switch (type?.kind) {
    case undefined:
      throw errors.valueUnset();
    case 'nullValue':
      return null;
    case 'booleanValue':
    case 'integerValue':
    case 'doubleValue':
    case 'stringValue':
      return type.value;
    case 'timestampValue':
      return timestamp(toMicros(type.value));
    case 'bytesValue':
      return { kind: 'bytes', bytes: type.value };
    case 'referenceValue':
      return reference(parseDocumentName(type.value, 'Document parent name'), projectId);
    case 'geoPointValue':
      return geoPoint(type.value.latitude, type.value.longitude);
    case 'arrayValue':
      return array(decodeValues(type.value.values, projectId));
    case 'mapValue':
      return mapOrVector(decodeFields(type.value.fields, projectId));
    case 'fieldReferenceValue':
    case 'variableReferenceValue':
    case 'functionValue':
    case 'pipelineValue':
      throw errors.valueTypeUnsupported(type.kind.replace(/[A-Z]/g, '_$&').toUpperCase());
  }
}

export const decodeValues = (messages: readonly wire.Value[], projectId: string): Value[] =>
  messages.map((message) => decodeValue(message, projectId));

export function decodeFields(fields: ReadonlyMap<string, wire.Value>, projectId: string): FieldMap {
  const values = Array.from(fields.values()).map((value) => decodeValue(value, projectId));
  return FieldMap.zip(Array.from(fields.keys()), values);
}

function mapOrVector(map: FieldMap): Value {
  if (map.get(TYPE_FIELD) !== VECTOR_TYPE) return map;
  const components = map.get(VECTOR_FIELD);
  if (!isKind(components, 'array')) throw errors.vectorLacksValue();
  if (map.size > 2) throw errors.vectorHasExtraKeys();
  return vector(components.values);
}

export const encodeValue = (value: Value, projectId: string): wire.Value => ({
  valueType: valueTypeOf(value, projectId),
});

function valueTypeOf(value: Value, projectId: string): wire.Value['valueType'] {
  if (typeof value === 'string') return { kind: 'stringValue', value };
  if (typeof value === 'bigint') return { kind: 'integerValue', value };
  if (typeof value === 'number') return { kind: 'doubleValue', value };
  if (typeof value === 'boolean') return { kind: 'booleanValue', value };
  if (value === null) return { kind: 'nullValue', value: 'NULL_VALUE' };
  switch (value.kind) {
    case 'timestamp':
      return { kind: 'timestampValue', value: toSecondsAndNanos(value.micros) };
    case 'bytes':
      return { kind: 'bytesValue', value: value.bytes };
    case 'reference':
      return { kind: 'referenceValue', value: formatName(targetOf(value, projectId), value.key) };
    case 'geoPoint':
      return { kind: 'geoPointValue', value };
    case 'array': {
      const values = value.values.map((element) => encodeValue(element, projectId));
      return { kind: 'arrayValue', value: { values } };
    }
    case 'map':
      return { kind: 'mapValue', value: { fields: encodeFields(value, projectId) } };
    case 'vector':
      return valueTypeOf(
        FieldMap.of([
          [TYPE_FIELD, VECTOR_TYPE],
          [VECTOR_FIELD, array(value.components)],
        ]),
        projectId,
      );
  }
}

export function encodeFields(fields: FieldMap, projectId: string): Map<string, wire.Value> {
  const encoded = new Map<string, wire.Value>();
  fields.forEach((value, name) => encoded.set(name, encodeValue(value, projectId)));
  return encoded;
}
