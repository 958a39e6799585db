/** What Write streams have answered, kept so that a client can resume one. */
import { streamNotResumable } from '../../model/errors/streams';
import type { Micros } from '../../model/time';
import { randomLabel } from '../random-label';
import type { WriteResult } from './write';

export interface Answer {
  /** Its place in the stream. The handshake's is 0. */
  readonly sequence: number;
  readonly time: Micros;
  readonly results: readonly WriteResult[];
}

const MAX_UNACKNOWLEDGED = 1000;
const MAX_CLOSED_STREAMS = 100;

export class WriteStream {
  readonly id = randomLabel();
  sequence = 0;
  /** Ends the call that is on this stream now. */
  disconnect: (() => void) | undefined;
  private readonly unacknowledged: Answer[] = [];

  record(time: Micros, results: readonly WriteResult[]): Answer {
    const answer = { sequence: ++this.sequence, time, results };
    if (this.unacknowledged.push(answer) > MAX_UNACKNOWLEDGED) this.unacknowledged.shift();
    return answer;
  }

  /** An old sequence number is no error: a client that pipelines has not seen the newer ones yet. */
  acknowledge(sequence: number): void {
    while ((this.unacknowledged[0]?.sequence ?? Infinity) <= sequence) this.unacknowledged.shift();
  }

  answersAfter(sequence: number): Answer[] {
    const answers = this.unacknowledged.filter((answer) => answer.sequence > sequence);
    if (answers.length !== this.sequence - sequence) throw streamNotResumable(this.id);
    return answers;
  }
}

export class WriteStreams {
  private readonly streams = new Map<string, WriteStream>();
  private readonly closed = new Set<string>();

  create(): WriteStream {
    const stream = new WriteStream();
    this.streams.set(stream.id, stream);
    return stream;
  }

  find(id: string): WriteStream {
    const stream = this.streams.get(id);
    if (!stream) throw streamNotResumable(id);
    return stream;
  }

  connect(stream: WriteStream, disconnect: () => void): void {
    stream.disconnect?.();
    stream.disconnect = disconnect;
    this.closed.delete(stream.id);
  }

  close(stream: WriteStream): void {
    stream.disconnect = undefined;
    this.closed.add(stream.id);
    for (const oldest of this.closed) {
      if (this.closed.size <= MAX_CLOSED_STREAMS) break;
      this.closed.delete(oldest);
      this.streams.delete(oldest);
    }
  }
}
