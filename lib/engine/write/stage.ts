import type { Change, Document } from '../../model/document';
import * as errors from '../../model/errors/writes';
import { type FieldEdit, FieldMap } from '../../model/field-map';
import { checkFields } from '../../model/field-rules';
import { MAX_REWRITTEN_BYTES } from '../../model/limits';
import type { PathKey } from '../../model/path';
import { type DatabaseName, formatName } from '../../model/resource-name';
import { valueSize } from '../../model/size';
import type { Micros } from '../../model/time';
import { isIdentical, isKind, type Value } from '../../model/value';
import type { Tables } from '../../storage/store';
import type { Clock } from '../clock';
import { checkDocumentSize } from './rules';
import { resultOf, transformed } from './transform';
import type { DocumentCheck, Precondition, Update, Write, WriteResult } from './write';

/** Empty bytes have no size, but still take time. */
const countOfValues = (value: Value): number =>
  isKind(value, 'array') || isKind(value, 'map')
    ? value.values.reduce<number>((count, inner) => count + countOfValues(inner), 1)
    : 1;

/** Works out what writes would do, without touching the store. */
export class Stage {
  private readonly touched = new Map<PathKey, Change>();
  private serverTime: Micros | undefined;
  private rewrittenBytes = 0;

  constructor(
    private readonly database: DatabaseName,
    private readonly tables: Tables,
    private readonly clock: Clock,
    readonly time: Micros,
    private readonly checkDocument: DocumentCheck | undefined,
  ) {}

  /** One for each document written, even if it ends as it was. */
  get changes(): Change[] {
    return [...this.touched.values()];
  }

  /** A write that throws changes no document. */
  add(write: Write): WriteResult {
    const { key } = write;
    const earlier = this.touched.get(key);
    const before = earlier ? earlier.before : this.tables.get(key);
    const current = earlier ? earlier.after : before;
    if (write.precondition) this.check(write.precondition, key, current, before);

    const transformResults: Value[] = [];
    let after: Document | undefined;
    if (write.kind === 'update') {
      if (earlier && current && write.mask) this.countRewrite(current.fields);
      const fields = this.fieldsAfter(write, current?.fields, transformResults);
      after = this.version(key, fields, current, before);
      if (after !== before) this.checkDocument?.(write, fields);
    } else if (write.kind !== 'delete') {
      after = write.kind === 'put' ? write.document : current;
    }
    if (write.kind !== 'verify') this.touched.set(key, { key, before, after });
    return { updateTime: after?.updateTime, transformResults };
  }

  private check(
    precondition: Precondition,
    key: PathKey,
    current?: Document,
    before?: Document,
  ): void {
    if ('updateTime' in precondition) {
      // An earlier write of the same commit has not made a version yet.
      const stored = before?.updateTime ?? 0n;
      if (stored !== precondition.updateTime) {
        throw errors.versionMismatch(stored, precondition.updateTime);
      }
    } else if (precondition.exists !== (current !== undefined)) {
      const name = formatName(this.database, key);
      throw current ? errors.documentExists(name) : errors.noDocumentToUpdate(name);
    }
  }

  private fieldsAfter(update: Update, current = FieldMap.EMPTY, results: Value[]): FieldMap {
    const { fields, mask, transforms } = update;
    const written = mask ? current.edited(mask.map((path) => [path, fields.at(path)])) : fields;
    if (transforms.length === 0) return written;

    // Transformed paths never nest, so only an earlier transform of the same path matters.
    const edits = new Map<string, FieldEdit>();
    const serverTime = (): Micros => (this.serverTime ??= this.clock.serverTime(this.time));
    for (const transform of transforms) {
      const { field } = transform;
      const edit = edits.get(field.text);
      if (edit && 'elements' in transform) this.countRewrite(edit[1] ?? null);
      const value = transformed(transform, edit ? edit[1] : written.at(field), serverTime);
      edits.set(field.text, [field, value]);
      results.push(resultOf(transform, value));
    }
    const result = written.edited([...edits.values()]);
    checkFields(result);
    return result;
  }

  private countRewrite(value: Value): void {
    this.rewrittenBytes += Math.max(valueSize(value), countOfValues(value));
    if (this.rewrittenBytes > MAX_REWRITTEN_BYTES) throw errors.tooMuchRewritten();
  }

  /** A write that changes nothing keeps the stored version, and so its update time. */
  private version(key: PathKey, fields: FieldMap, current?: Document, stored?: Document): Document {
    const createTime = current?.createTime ?? this.time;
    if (stored?.createTime === createTime && isIdentical(fields, stored.fields)) return stored;
    checkDocumentSize(this.database, key, fields);
    return { key: stored?.key ?? key, fields, createTime, updateTime: this.time };
  }
}
