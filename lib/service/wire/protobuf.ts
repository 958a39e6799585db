/** What the generated readers and writers are built from. */
import { isUtf8 } from 'node:buffer';
import { Reader, Writer } from 'protobufjs/minimal';

export type { Reader, Writer };

export interface Decoder<Message> {
  /** Throws if the bytes are not such a message. */
  readonly decode: (bytes: Buffer) => Message;
}

export interface Encoder<Message> {
  readonly encode: (message: Message) => Buffer;
}

export type Codec<Message> = Decoder<Message> & Encoder<Message>;

type Read<Message> = (reader: Reader, end: number, depth: number) => Message;
type Write<Message> = (writer: Writer, message: Message) => void;

export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** Far above any valid request, and far below what overflows the stack. */
const MAX_MESSAGE_DEPTH = 400;
const TWO_TO_THE_32 = 2 ** 32;

export const decoder = <Message>(read: Read<Message>): Decoder<Message> => ({
  decode: (bytes) => read(Reader.create(bytes), bytes.length, 0),
});

export const encoder = <Message>(write: Write<Message>): Encoder<Message> => ({
  encode(message) {
    const writer = Writer.create();
    write(writer, message);
    return asBuffer(writer.finish());
  },
});

export const codec = <Message>(read: Read<Message>, write: Write<Message>): Codec<Message> => ({
  decode: decoder(read).decode,
  encode: encoder(write).encode,
});

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function hasMore(reader: Reader, end: number): boolean {
  if (reader.pos > end) throw new RangeError('a field runs past the end of its message');
  return reader.pos < end;
}

export function endOfNested(reader: Reader, outerEnd: number, depth: number): number {
  if (depth >= MAX_MESSAGE_DEPTH) throw new RangeError('messages are nested too deeply');
  const end = reader.uint32() + reader.pos;
  if (end > outerEnd) throw new RangeError('a message is cut short');
  return end;
}

export function skip(reader: Reader, tag: number): void {
  if (tag < 8) throw new RangeError('a field has number 0');
  reader.skipType(tag & 7);
}

export const readBool = (reader: Reader): boolean => reader.bool();
export const readInt32 = (reader: Reader): number => reader.int32();
export const readDouble = (reader: Reader): number => reader.double();

/** A copy, so that a stored value does not keep its whole request in memory. */
export const readBytes = (reader: Reader): Uint8Array => new Uint8Array(reader.bytes());

export function readString(reader: Reader): string {
  const end = reader.uint32() + reader.pos;
  if (end > reader.len) throw new RangeError('a string is cut short');
  const start = reader.pos;
  reader.pos = end;
  const text = asBuffer(reader.buf).toString('utf8', start, end);
  if (text.includes('\ufffd') && !isUtf8(reader.buf.subarray(start, end))) {
    throw new RangeError('a string is not valid UTF-8');
  }
  return text;
}

export function readInt64(reader: Reader): bigint {
  const { low, high } = reader.int64();
  const rounded = high * TWO_TO_THE_32 + (low >>> 0);
  return Number.isSafeInteger(rounded)
    ? BigInt(rounded)
    : (BigInt(high) << 32n) | BigInt(low >>> 0);
}

export const writeBool = (writer: Writer, value: boolean): Writer => writer.bool(value);
export const writeInt32 = (writer: Writer, value: number): Writer => writer.int32(value);
export const writeDouble = (writer: Writer, value: number): Writer => writer.double(value);
export const writeString = (writer: Writer, value: string): Writer => writer.string(value);
export const writeBytes = (writer: Writer, value: Uint8Array): Writer => writer.bytes(value);

export function writeInt64(writer: Writer, value: bigint): Writer {
  const rounded = Number(value);
  return writer.int64(Number.isSafeInteger(rounded) ? rounded : value.toString());
}
