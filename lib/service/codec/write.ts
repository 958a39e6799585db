import type { Transform } from '../../engine/write/transform';
import type { Precondition, Write, WriteResult } from '../../engine/write/write';
import * as errors from '../../model/errors/writes';
import { FieldMap } from '../../model/field-map';
import { parseWritableFieldPath } from '../../model/field-path';
import type { DatabaseName } from '../../model/resource-name';
import { toExactMicros, toSecondsAndNanos } from '../../model/time';
import { isNumeric } from '../../model/value';
import type * as wire from '../wire/firestore.generated';
import { decodeDocumentName } from './document';
import { decodeFields, decodeValue, decodeValues, encodeValue } from './value';

export function decodeWrite(message: wire.Write, database: DatabaseName): Write {
  const { operation, updateMask, updateTransforms } = message;
  if (!operation) throw errors.emptyWrite();
  const precondition = decodePrecondition(message.currentDocument);
  const transformsOf = (messages: wire.DocumentTransform_FieldTransform[]): Transform[] =>
    messages.map((transform) => decodeTransform(transform, database.projectId));

  if (operation.kind === 'update') {
    return {
      kind: 'update',
      key: decodeDocumentName(operation.value.name, database),
      fields: decodeFields(operation.value.fields, database.projectId),
      mask: updateMask?.fieldPaths.map(parseWritableFieldPath),
      transforms: transformsOf(updateTransforms),
      precondition,
    };
  }
  if (updateMask) throw errors.maskNotAllowed(operation.kind);
  if (updateTransforms.length > 0) throw errors.transformNotAllowed(operation.kind);
  if (operation.kind !== 'transform') {
    return {
      kind: operation.kind,
      key: decodeDocumentName(operation.value, database),
      precondition,
    };
  }
  if (operation.value.fieldTransforms.length === 0) throw errors.noTransforms();
  return {
    kind: 'update',
    key: decodeDocumentName(operation.value.document, database),
    fields: FieldMap.EMPTY,
    mask: [],
    transforms: transformsOf(operation.value.fieldTransforms),
    precondition,
  };
}

export const decodeWrites = (messages: readonly wire.Write[], database: DatabaseName): Write[] =>
  messages.map((message) => decodeWrite(message, database));

function decodePrecondition(message: wire.Precondition | undefined): Precondition | undefined {
  const condition = message?.conditionType;
  if (!condition) return undefined;
  return condition.kind === 'exists'
    ? { exists: condition.value }
    : { updateTime: toExactMicros(condition.value) };
}

function decodeTransform(
  { fieldPath, transformType: type }: wire.DocumentTransform_FieldTransform,
  projectId: string,
): Transform {
  const field = parseWritableFieldPath(fieldPath);
  switch (type?.kind) {
    case undefined:
      throw errors.transformUnset();
    case 'setToServerValue':
      if (type.value !== 'REQUEST_TIME') throw errors.serverValueUnset();
      return { kind: 'serverTime', field };
    case 'increment':
    case 'maximum':
    case 'minimum': {
      const operand = decodeValue(type.value, projectId);
      if (!isNumeric(operand)) throw errors.operandNotNumber();
      return { kind: type.kind, field, operand };
    }
    case 'appendMissingElements':
      return { kind: 'arrayUnion', field, elements: decodeValues(type.value.values, projectId) };
    case 'removeAllFromArray':
      return { kind: 'arrayRemove', field, elements: decodeValues(type.value.values, projectId) };
  }
}

export function encodeWriteResult(
  { updateTime, transformResults }: WriteResult,
  database: DatabaseName,
): wire.WriteResult {
  return {
    updateTime: updateTime === undefined ? undefined : toSecondsAndNanos(updateTime),
    transformResults: transformResults.map((value) => encodeValue(value, database.projectId)),
  };
}
