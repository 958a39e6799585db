/** The writes that production refuses whatever is stored. */
import { nestedArray } from '../../model/errors/values';
import * as errors from '../../model/errors/writes';
import type { FieldMap } from '../../model/field-map';
import { distinctFieldPaths, isInside } from '../../model/field-path';
import { checkFields, checkFieldValue } from '../../model/field-rules';
import { MAX_DOCUMENT_BYTES, MAX_TRANSFORMS_PER_DOCUMENT } from '../../model/limits';
import type { PathKey } from '../../model/path';
import { type DatabaseName, formatName } from '../../model/resource-name';
import { documentSize, mostDocumentSize } from '../../model/size';
import type { Micros } from '../../model/time';
import { array, isKind, type Value } from '../../model/value';
import type { Edition } from '../settings';
import type { Transform } from './transform';
import type { Write } from './write';

export function checkWrite(write: Write): void {
  if (write.kind !== 'update') return;
  checkFields(write.fields);
  if (write.transforms.length > 0) checkTransforms(write.transforms);
}

/** Only Enterprise edition has arrays directly inside arrays. */
export function checkNesting(value: Value, edition: Edition = 'standard'): void {
  if (edition === 'enterprise' || !(isKind(value, 'array') || isKind(value, 'map'))) return;
  for (const inner of value.values) {
    if (value.kind === 'array' && isKind(inner, 'array')) throw nestedArray();
    checkNesting(inner, edition);
  }
}

/** Apart from `checkWrite`, because a fixture is read before its database's edition is known. */
export function checkForEdition(write: Write, edition: Edition): void {
  if (write.kind === 'put') checkNesting(write.document.fields, edition);
  if (write.kind !== 'update') return;
  checkNesting(write.fields, edition);
  for (const transform of write.transforms) {
    if ('elements' in transform) checkNesting(array(transform.elements), edition);
  }
}

function checkEach(writes: readonly Write[], edition: Edition): void {
  for (const write of writes) {
    checkWrite(write);
    checkForEdition(write, edition);
  }
}

export function checkDocumentSize(database: DatabaseName, key: PathKey, fields: FieldMap): void {
  if (mostDocumentSize(key, fields) <= MAX_DOCUMENT_BYTES) return;
  const size = documentSize(key, fields);
  if (size > MAX_DOCUMENT_BYTES) throw errors.documentTooLarge(formatName(database, key), size);
}

function checkTransforms(transforms: readonly Transform[]): void {
  if (transforms.length > MAX_TRANSFORMS_PER_DOCUMENT) throw errors.tooManyTransforms();
  // In sorted order, the paths inside a path come right after it.
  distinctFieldPaths(transforms.map(({ field }) => field)).reduce((previous, field) => {
    if (isInside(field, previous)) throw errors.overlappingTransforms(previous.text);
    return field;
  });
  for (const transform of transforms) {
    if ('elements' in transform) checkFieldValue(transform.field.text, array(transform.elements));
  }
}

const versionOf = ({ precondition }: Write): Micros | undefined =>
  precondition && 'updateTime' in precondition ? precondition.updateTime : undefined;

/** Whether the write needs the document to exist, or not to; undefined if either will do. */
function needsDocument({ kind, precondition }: Write): boolean | undefined {
  if (!precondition) return undefined;
  if ('exists' in precondition) return precondition.exists;
  return kind === 'update' ? precondition.updateTime !== 0n : undefined;
}

/** The names that production's messages use. */
function verbOf(write: Write): string {
  if (write.kind !== 'update') return write.kind;
  const needed = needsDocument(write);
  return needed === undefined ? 'upsert' : needed ? 'update' : 'insert';
}

/** Writes to one document are merged into one, which has the version precondition of the first. */
function checkSequence(first: Write, previous: Write, write: Write): void {
  if (write.kind === 'verify' || needsDocument(write) === (previous.kind === 'delete')) {
    throw errors.badWriteSequence(verbOf(previous), verbOf(write));
  }
  const version = versionOf(write);
  if (version !== undefined && version !== versionOf(first)) {
    throw errors.differentVersions(versionOf(first), version);
  }
}

/** A commit may write a document several times, unless the later write could never succeed. */
export function checkCommit(writes: readonly Write[], edition: Edition): void {
  checkEach(writes, edition);
  if (writes.length < 2) return;
  const written = new Map<PathKey, { first: Write; last: Write; transforms: number }>();
  for (const write of writes) {
    const earlier = written.get(write.key);
    if (earlier) checkSequence(earlier.first, earlier.last, write);
    if (write.kind === 'verify') continue;
    const transforms =
      (earlier?.transforms ?? 0) + (write.kind === 'update' ? write.transforms.length : 0);
    if (transforms > MAX_TRANSFORMS_PER_DOCUMENT) throw errors.tooManyTransforms();
    written.set(write.key, { first: earlier?.first ?? write, last: write, transforms });
  }
}

export function checkBatch(writes: readonly Write[], edition: Edition): void {
  checkEach(writes, edition);
  if (new Set(writes.map(({ key }) => key)).size < writes.length) {
    throw errors.documentWrittenTwice();
  }
}
