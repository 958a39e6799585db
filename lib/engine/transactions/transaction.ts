import type { FirestoreError } from '../../model/errors/status';
import { TRANSACTION_IDLE_MS, TRANSACTION_TOTAL_MS } from '../../model/limits';
import type { PathKey } from '../../model/path';
import type { Micros } from '../../model/time';
import type { Cancel } from '../real-time';
import type { Concurrency } from '../settings';
import type { Write } from '../write/write';
import { ReadSet } from './read-set';

export type TransactionOptions =
  | { readonly readOnly: true; readonly readTime: Micros | undefined }
  | {
      readonly readOnly: false;
      /** Undefined for the database's own. */
      readonly concurrency: Concurrency | undefined;
      /** The id of the attempt that this one repeats. */
      readonly retryOf: Uint8Array | undefined;
    };

export class Transaction {
  readonly reads = new ReadSet();
  /** The time of all its reads, unless it is pessimistic. */
  snapshot: Micros | undefined;
  /** Lower is older. Set by the first lock, and kept by a retry. */
  age: number | undefined;
  /** The document over which the attempt before this one was aborted. */
  contested: PathKey | undefined;
  /** What a pipeline wrote in it. They go before the writes of its commit. */
  pendingWrites: readonly Write[] = [];
  hasRead = false;
  callsInFlight = 0;
  lastUsedMillis: number;
  endedBy: FirestoreError | undefined;
  cancelExpiry: Cancel | undefined;

  constructor(
    readonly id: Buffer,
    readonly serial: number,
    readonly mode: Concurrency | 'readOnly',
    private readonly startMillis: number,
  ) {
    this.lastUsedMillis = startMillis;
  }

  /** When it expires if nothing more happens. Waiting for a lock is not being idle. */
  expiryMillis(nowMillis: number): number {
    const idleSince = this.callsInFlight > 0 ? nowMillis : this.lastUsedMillis;
    return Math.min(idleSince + TRANSACTION_IDLE_MS, this.startMillis + TRANSACTION_TOTAL_MS);
  }

  checkOpen(): void {
    if (this.endedBy) throw this.endedBy;
  }
}
