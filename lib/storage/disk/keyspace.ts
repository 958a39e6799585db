import { createHash } from 'node:crypto';
import { compareKeys, keyAfter, type KeyRange, keysStartingWith, rangeHas } from '../../model/key';
import type { Environment, Moment } from './environment';

export type RawRow = readonly [key: string, value: Buffer];

export const ID_BYTES = 6;

/**
 * LMDB's keys stop at 1,978 bytes. One this long or longer is stored as its beginning and a hash,
 * with the whole of it in front of the value; those that begin alike are sorted when they are read.
 */
const LONG_KEY = 1900;
const LENGTH_BYTES = 4;

/** Chunks grow, so that a seek reads little and a long scan seldom has to find its place again. */
const FIRST_CHUNK_ROWS = 2;
const MAX_CHUNK_ROWS = 512;
const MAX_CHUNK_BYTES = 1024 * 1024;

const toBytes = (key: string): Buffer => Buffer.from(key, 'latin1');

export function firstKeyOf(id: number): Buffer {
  const key = Buffer.alloc(ID_BYTES);
  key.writeUIntBE(id, 0, ID_BYTES);
  return key;
}

/** A sorted map from byte strings of any length to bytes: the keys behind one id in the file. */
export class Keyspace {
  private readonly prefix: string;

  constructor(
    private readonly environment: Environment,
    readonly id: number,
  ) {
    this.prefix = firstKeyOf(id).toString('latin1');
  }

  get(key: string, moment?: Moment): Buffer | undefined {
    const { environment } = this;
    const transaction = environment.readerOf(moment);
    const value = environment.database.get(this.storedKey(key), { transaction });
    return key.length < LONG_KEY ? value : value?.subarray(LENGTH_BYTES + key.length);
  }

  put(key: string, value: Buffer): void {
    const stored = key.length < LONG_KEY ? value : withKeyInFront(key, value);
    this.environment.database.putSync(this.storedKey(key), stored);
  }

  remove(key: string): void {
    this.environment.database.removeSync(this.storedKey(key));
  }

  /** No cursor stays open between rows, so a scan may be abandoned, and writes may come between. */
  *scan(range: KeyRange, reverse = false, moment?: Moment): Generator<RawRow> {
    let start = this.prefix + range.start.slice(0, LONG_KEY);
    let end = this.prefix + range.end.slice(0, LONG_KEY);
    if (range.end.length >= LONG_KEY) end = keysStartingWith(end).end;
    for (let size = FIRST_CHUNK_ROWS; start < end; size = Math.min(4 * size, MAX_CHUNK_ROWS)) {
      const { rows, last } = this.chunk({ start, end }, reverse, size, moment);
      for (const row of rows) if (rangeHas(range, row[0])) yield row;
      if (last === undefined) return;
      if (reverse) end = last;
      else start = keyAfter(last);
    }
  }

  /** `last` is the stored key of the last row, if there may be more. */
  private chunk(
    stored: KeyRange,
    reverse: boolean,
    size: number,
    moment: Moment | undefined,
  ): { rows: RawRow[]; last: string | undefined } {
    const { environment } = this;
    const transaction = environment.readerOf(moment);
    const start = toBytes(reverse ? stored.end : stored.start);
    const rows: RawRow[] = [];
    let [bytes, previous, hasLongKeys] = [0, '', false];
    let last: string | undefined;
    for (const entry of environment.database.getRange({ start, reverse, transaction })) {
      const key = entry.key.toString('latin1');
      if (key === stored.end && reverse) continue;
      if (!rangeHas(stored, key)) break;
      const isLong = key.length >= ID_BYTES + LONG_KEY;
      const isFull = rows.length >= size || bytes >= MAX_CHUNK_BYTES;
      if (isFull && !(isLong && previous.startsWith(key.slice(0, ID_BYTES + LONG_KEY)))) {
        last = previous;
        break;
      }
      rows.push(
        isLong ? splitKeyOff(entry.value) : [entry.key.toString('latin1', ID_BYTES), entry.value],
      );
      bytes += entry.value.length;
      hasLongKeys ||= isLong;
      previous = key;
    }
    if (hasLongKeys) rows.sort((a, b) => (reverse ? -1 : 1) * compareKeys(a[0], b[0]));
    return { rows, last };
  }

  private storedKey(key: string): Buffer {
    if (key.length < LONG_KEY) return toBytes(this.prefix + key);
    const hash = createHash('sha256').update(key, 'latin1').digest();
    return Buffer.concat([toBytes(this.prefix + key.slice(0, LONG_KEY)), hash]);
  }
}

function withKeyInFront(key: string, value: Buffer): Buffer {
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(key.length);
  return Buffer.concat([length, toBytes(key), value]);
}

function splitKeyOff(stored: Buffer): RawRow {
  const end = LENGTH_BYTES + stored.readUInt32BE();
  return [stored.toString('latin1', LENGTH_BYTES, end), stored.subarray(end)];
}
