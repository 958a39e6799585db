import { aBoolean, anObject, aString, optional } from '../../emulator/checks';
import type { Database } from '../../engine/database';
import { nextTurn } from '../../engine/real-time';
import type { Caller } from '../../engine/transactions/wait-queue';
import type { Write } from '../../engine/write/write';
import { documentKey } from '../../fixtures/documents';
import { fieldsToJson } from '../../fixtures/dump';
import { readFields } from '../../fixtures/fields';
import { parseJson } from '../../fixtures/json';
import type { PlainObject } from '../../fixtures/plain';
import { formatTimestamp, parseTimestamp } from '../../fixtures/timestamps';
import { keyAfter, type KeyRange } from '../../model/key';
import { descendantsOf, pathKey } from '../../model/path';
import { documentSize } from '../../model/size';
import type { Micros } from '../../model/time';
import type { Site } from '../../transport/site';
import type { Fields, StoredDocument } from '../protocol';
import { findDatabase, nameIn, projectIn, segmentsIn } from './request';
import { take } from './take';

const MAX_DELETES_PER_COMMIT = 500;

const versionIn = ({ updateTime }: PlainObject): Micros | undefined =>
  optional(updateTime, '"updateTime"', (value, name) => parseTimestamp(aString(value, name)));

export function getDocument(
  request: PlainObject,
  { engine }: Site,
): { document: StoredDocument | undefined } {
  const name = nameIn(request);
  const key = documentKey(segmentsIn(request));
  const stored = findDatabase(name, engine)?.timeline.present.get(key);
  return {
    document: stored && {
      fields: fieldsToJson(stored.fields, name),
      createTime: formatTimestamp(stored.createTime),
      updateTime: formatTimestamp(stored.updateTime),
      bytes: documentSize(key, stored.fields),
    },
  };
}

export function parseFields(request: PlainObject): { fields: Fields } {
  const name = nameIn(request);
  const json = anObject(parseJson(aString(request.text, '"text"')), 'A document');
  return { fields: fieldsToJson(readFields(json, name).fields, name) };
}

export async function setDocument(
  request: PlainObject,
  { engine }: Site,
  caller: Caller,
): Promise<object> {
  const name = nameIn(request);
  const updateTime = versionIn(request);
  const write: Write = {
    kind: 'update',
    key: documentKey(segmentsIn(request)),
    ...readFields(anObject(request.fields, '"fields"'), name),
    mask: undefined,
    precondition: updateTime === undefined ? { exists: false } : { updateTime },
  };
  await projectIn(request, engine).database(name.databaseId).commit([write], caller);
  return {};
}

export async function deletePath(
  request: PlainObject,
  { engine }: Site,
  caller: Caller,
): Promise<{ count: number }> {
  const segments = segmentsIn(request);
  const key = segments.length % 2 === 0 ? documentKey(segments) : pathKey(segments);
  const updateTime = versionIn(request);
  const isRecursive = aBoolean(request.isRecursive, '"isRecursive"');
  const database = projectIn(request, engine).database(nameIn(request).databaseId);
  let count = 0;
  if (updateTime !== undefined) {
    await database.commit([{ kind: 'delete', key, precondition: { updateTime } }], caller);
    count++;
  }
  if (isRecursive) count += await deleteRange(database, descendantsOf(key), caller);
  return { count };
}

/** Only ever moves forward, so it ends even while a client writes. */
async function deleteRange(database: Database, range: KeyRange, caller: Caller): Promise<number> {
  const size = Math.min(MAX_DELETES_PER_COMMIT, database.settings.limits.maxWritesPerCommit);
  let count = 0;
  for (let { start } = range; !caller.signal.aborted;) {
    const rows = database.timeline.present.documents().scan({ start, end: range.end });
    const keys = Array.from(take(rows, size), ([key]) => key);
    const last = keys.at(-1);
    if (last === undefined) break;
    await database.commit(
      keys.map((key) => ({ kind: 'delete', key })),
      caller,
    );
    count += keys.length;
    start = keyAfter(last);
    await nextTurn();
  }
  return count;
}
