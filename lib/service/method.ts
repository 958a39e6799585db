/** How a handler is declared. Handlers know nothing of the transport that carries a call. */
import type { Database } from '../engine/database';
import type { Engine } from '../engine/engine';
import type { Subject } from '../engine/faults';
import { malformedRequest, requestMissing } from '../model/errors/calls';
import type { DatabaseName } from '../model/resource-name';
import type { CallRecord } from './call-log';
import type { Decoder, Encoder } from './wire/protobuf';

export interface CallContext {
  readonly engine: Engine;
  readonly record: CallRecord;
  /** Aborted once the call is over. */
  readonly signal: AbortSignal;
  /** A value from the call's metadata. */
  header(name: string): string | undefined;
  /** Ties a stream to its database, whose project may then drop it. */
  join(name: DatabaseName): Database;
  /** Keeps what is read now as it is, until the result is called or the call is over. */
  hold(database: Database): () => void;
  /** How a handler reaches a database: it says what the call is about, and injected faults apply. */
  on<Result>(
    name: DatabaseName,
    subject: Subject,
    work: (database: Database) => Result | Promise<Result>,
  ): Promise<Result>;
}

export interface Replies<Message> {
  /** Queues messages. They are taken from `messages` only as fast as the client reads. */
  send(messages: Iterable<Message>): void;
  /** Ends the call once what is queued has gone out. Without an error its status is OK. */
  end(error?: unknown): void;
  /** How many results of `send` the client has not finished reading. */
  backlog(): number;
}

/** The server's side of a call in progress. */
export interface Conversation<Message> {
  /** The next request waits until this one is done with. */
  receive(request: Message): void | Promise<void>;
  /** The client will send no more. */
  halfClose(): void;
  /** The client has read everything. */
  drained?(): void;
  /** The last chance to send anything before the emulator stops. */
  stopping?(): void;
  /** The call is over. */
  close?(): void;
}

export interface Method {
  readonly shape: 'unary' | 'serverStream' | 'bidi';
  open(context: CallContext, replies: Replies<Buffer>): Conversation<Buffer>;
}

type Handler<Request, Result> = (
  context: CallContext,
  request: Request,
) => Result | Promise<Result>;

function* encoded<Message>(
  codec: Encoder<Message>,
  messages: Iterable<Message>,
): Generator<Buffer> {
  for (const message of messages) yield codec.encode(message);
}

function decoded<Message>(codec: Decoder<Message>, bytes: Buffer): Message {
  try {
    return codec.decode(bytes);
  } catch (error) {
    throw malformedRequest(error);
  }
}

export const bidi = <Request, Response>(
  requestCodec: Decoder<Request>,
  responseCodec: Encoder<Response>,
  open: (context: CallContext, replies: Replies<Response>) => Conversation<Request>,
): Method => ({
  shape: 'bidi',
  open(context, replies) {
    const conversation = open(context, {
      send: (responses) => replies.send(encoded(responseCodec, responses)),
      end: (error) => replies.end(error),
      backlog: () => replies.backlog(),
    });
    return {
      ...conversation,
      receive: (bytes) => conversation.receive(decoded(requestCodec, bytes)),
    };
  },
});

function refuseSilence(): never {
  throw requestMissing();
}

const withOneRequest = <Request, Result>(
  shape: Method['shape'],
  requestCodec: Decoder<Request>,
  handle: Handler<Request, Result>,
  encode: (result: Result) => Iterable<Buffer>,
): Method => ({
  shape,
  open: (context, replies) => ({
    async receive(bytes) {
      replies.send(encode(await handle(context, decoded(requestCodec, bytes))));
      replies.end();
    },
    halfClose: refuseSilence,
  }),
});

export const serverStream = <Request, Response>(
  requestCodec: Decoder<Request>,
  responseCodec: Encoder<Response>,
  handle: Handler<Request, Iterable<Response>>,
): Method =>
  withOneRequest('serverStream', requestCodec, handle, (all) => encoded(responseCodec, all));

export const unary = <Request, Response>(
  requestCodec: Decoder<Request>,
  responseCodec: Encoder<Response>,
  handle: Handler<Request, Response>,
): Method => withOneRequest('unary', requestCodec, handle, (one) => [responseCodec.encode(one)]);
