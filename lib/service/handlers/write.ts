/** The Write stream: a handshake, then batches that are committed in order. */
import type { Database } from '../../engine/database';
import type { Answer, WriteStream } from '../../engine/write/streams';
import * as errors from '../../model/errors/streams';
import { checkSameDatabase, parseDatabaseName } from '../../model/resource-name';
import { toSecondsAndNanos } from '../../model/time';
import { decodeWrites, encodeWriteResult } from '../codec/write';
import type { CallContext, Conversation, Replies } from '../method';
import type * as wire from '../wire/firestore.generated';

type Responses = Replies<wire.WriteResponse>;

export function write(call: CallContext, replies: Responses): Conversation<wire.WriteRequest> {
  let session: WriteSession | undefined;
  return {
    async receive(request) {
      if (session) replies.send([await session.answer(request)]);
      else session = new WriteSession(call, replies, request);
    },
    halfClose: () => replies.end(),
    close: () => session?.close(),
  };
}

class WriteSession {
  private readonly database: Database;
  private readonly stream: WriteStream;
  /** Aborted when the session must commit nothing more. */
  private readonly ending = new AbortController();

  constructor(
    private readonly call: CallContext,
    replies: Responses,
    { database, streamId, streamToken, writes }: wire.WriteRequest,
  ) {
    this.database = call.join(parseDatabaseName(database));
    if (writes.length > 0) throw errors.writesInHandshake();
    const { writeStreams } = this.database;
    const isNew = streamId === '';
    if (isNew && streamToken.length > 0) throw errors.badStreamToken();
    this.stream = isNew ? writeStreams.create() : writeStreams.find(streamId);
    const missed = isNew ? [] : this.stream.answersAfter(this.sequenceOf(streamToken));
    writeStreams.connect(this.stream, () => {
      replies.end(errors.streamTakenOver());
      this.close();
    });
    replies.send([
      ...missed.map((answer) => this.encode(answer)),
      { ...this.tokenOnly(), streamId: isNew ? this.stream.id : '' },
    ]);
  }

  async answer(request: wire.WriteRequest): Promise<wire.WriteResponse> {
    const { database, stream, ending } = this;
    if (request.database) checkSameDatabase(database.name, parseDatabaseName(request.database));
    if (request.streamId && request.streamId !== stream.id) throw errors.streamIdAfterHandshake();
    if (request.streamToken.length > 0) stream.acknowledge(this.sequenceOf(request.streamToken));
    // A heartbeat.
    if (request.writes.length === 0) return this.tokenOnly();
    const writes = decodeWrites(request.writes, database.name);
    return this.call.on(database.name, writes, async () => {
      if (ending.signal.aborted) throw errors.streamTakenOver();
      const { time, results } = await database.commit(writes, ending);
      return this.encode(stream.record(time, results));
    });
  }

  close(): void {
    if (this.ending.signal.aborted) return;
    this.ending.abort();
    this.database.writeStreams.close(this.stream);
  }

  private encode({ sequence, time, results }: Answer): wire.WriteResponse {
    return {
      ...this.tokenOnly(sequence),
      writeResults: results.map((result) => encodeWriteResult(result, this.database.name)),
      commitTime: toSecondsAndNanos(time),
    };
  }

  private tokenOnly(sequence = this.stream.sequence): wire.WriteResponse {
    const streamToken = Buffer.from(`${this.stream.id}#${sequence}`);
    return { streamId: '', streamToken, writeResults: [] };
  }

  private sequenceOf(token: Uint8Array): number {
    const [, id, digits] = /^(\w+)#(\d+)$/.exec(Buffer.from(token).toString()) ?? [];
    if (id !== this.stream.id || Number(digits) > this.stream.sequence)
      throw errors.badStreamToken();
    return Number(digits);
  }
}
