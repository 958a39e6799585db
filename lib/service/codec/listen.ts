import type { Database } from '../../engine/database';
import { compileQuery } from '../../engine/query/query';
import { bloomFilterOf } from '../../engine/watch/bloom-filter';
import { checkListenable, type TargetSpec, type Update } from '../../engine/watch/target';
import { queryMissing } from '../../model/errors/queries';
import type { FirestoreError } from '../../model/errors/status';
import { badResumeToken, targetUnset } from '../../model/errors/streams';
import { checkSameDatabase, formatName, parseParentName } from '../../model/resource-name';
import { later, type Micros, toExactMicros, toSecondsAndNanos } from '../../model/time';
import type * as wire from '../wire/firestore.generated';
import { NO_BYTES } from '../wire/protobuf';
import { decodeDocumentName, encodeDocument } from './document';
import { decodeQuery } from './query';
import { encodeStatus } from './status';

const RESUME_TOKEN = /^([0-9a-f]+)@(\d{1,19})$/;

export function decodeTarget(
  { targetType }: wire.Target,
  { name: database, settings }: Database,
): TargetSpec {
  if (!targetType) throw targetUnset();
  if (targetType.kind === 'documents') {
    return targetType.value.documents.map((name) => decodeDocumentName(name, database));
  }
  const parent = parseParentName(targetType.value.parent);
  checkSameDatabase(database, parent);
  if (!targetType.value.queryType) throw queryMissing();
  const spec = decodeQuery(targetType.value.queryType.value, parent, settings.edition);
  const query = compileQuery(spec, parent);
  checkListenable(query);
  return query;
}

/** A token from an emulator that ran here before is well formed, but its time means nothing. */
export function decodeResumePoint(
  { resumeType }: wire.Target,
  database: Database,
): Micros | 'unknown' | undefined {
  if (resumeType?.kind === 'readTime') return toExactMicros(resumeType.value);
  if (!resumeType?.value.length) return undefined;
  const [, label, time] = RESUME_TOKEN.exec(Buffer.from(resumeType.value).toString()) ?? [];
  if (time === undefined) throw badResumeToken();
  return label === database.label ? BigInt(time) : 'unknown';
}

export function targetChange(
  targetChangeType: wire.TargetChange_TargetChangeType,
  targetIds: number[],
  more?: Partial<wire.TargetChange>,
): wire.ListenResponse {
  const value = { targetChangeType, targetIds, resumeToken: NO_BYTES, ...more };
  return { responseType: { kind: 'targetChange', value } };
}

export const targetRemoved = (ids: number[], cause?: FirestoreError): wire.ListenResponse =>
  targetChange('REMOVE', ids, { cause: cause && encodeStatus(cause) });

/** Writes the responses that describe one snapshot. */
export class SnapshotEncoder {
  private readonly readTime: wire.Timestamp;

  /** No document is shown with an update time before `earliestVersion`. */
  constructor(
    private readonly database: Database,
    private readonly time: Micros,
    private readonly earliestVersion: Micros,
  ) {
    this.readTime = toSecondsAndNanos(time);
  }

  /** Without ids, NO_CHANGE says that the whole stream is consistent. */
  mark(type: 'CURRENT' | 'NO_CHANGE', ids: number[]): wire.ListenResponse {
    const resumeToken = Buffer.from(`${this.database.label}@${this.time}`);
    return targetChange(type, ids, { resumeToken, readTime: this.readTime });
  }

  *updates(id: number, updates: Iterable<Update>): Generator<wire.ListenResponse> {
    for (const update of updates) yield { responseType: this.update(id, update) };
  }

  existenceFilter(id: number, contents: Iterable<Update>, withBloom: boolean): wire.ListenResponse {
    const names: string[] = [];
    let count = 0;
    for (const update of contents) {
      if (update.kind !== 'present') continue;
      count++;
      if (withBloom) names.push(formatName(this.database.name, update.document.key));
    }
    const { bitmap, bitCount, hashCount } = bloomFilterOf(names);
    const bloom = { bits: { bitmap, padding: 8 * bitmap.length - bitCount }, hashCount };
    const value = { targetId: id, count, unchangedNames: withBloom ? bloom : undefined };
    return { responseType: { kind: 'filter', value } };
  }

  private update(id: number, update: Update): wire.ListenResponse['responseType'] {
    const { name } = this.database;
    if ('key' in update) {
      const document = formatName(name, update.key);
      const value = { document, removedTargetIds: [id], readTime: this.readTime };
      return { kind: update.kind === 'absent' ? 'documentDelete' : 'documentRemove', value };
    }
    const updateTime = later(update.document.updateTime, this.earliestVersion);
    const document = encodeDocument({ ...update.document, updateTime }, name);
    const [targetIds, removedTargetIds] = update.kind === 'present' ? [[id], []] : [[], [id]];
    return { kind: 'documentChange', value: { document, targetIds, removedTargetIds } };
  }
}
