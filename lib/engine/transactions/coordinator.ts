import type { Change } from '../../model/document';
import * as errors from '../../model/errors/transactions';
import { parentKey } from '../../model/path';
import type { Micros } from '../../model/time';
import type { Clock } from '../clock';
import type { DatabaseSettings } from '../settings';
import type { Timeline, View } from '../timeline';
import type { Stage } from '../write/stage';
import type { Write } from '../write/write';
import { Registry } from './registry';
import type { Transaction } from './transaction';
import { type Caller, WaitQueue } from './wait-queue';

/** Bounded, because the retry ahead may be waiting for this one in the client's code. */
const MAX_TURN_WAIT_MS = 3000;

/**
 * Keeps transactions serializable. A commit is applied in one step, so the only locks ever held are
 * the read sets of pessimistic transactions. A writer waits for older holders and aborts younger
 * ones (wound-wait): every wait points at someone older, so there is no deadlock.
 */
export class Coordinator {
  readonly registry: Registry;
  private readonly queue = new WaitQueue();
  private lastAge = 0;

  constructor(
    private readonly timeline: Timeline,
    private readonly clock: Clock,
    private readonly settings: DatabaseSettings,
  ) {
    this.registry = new Registry(clock, settings.concurrency, () => this.queue.retrySoon());
    // Whoever commits has waited for the older holders, or is a helper, which waits for none.
    timeline.onCommit = (changes) => {
      for (const holder of this.holders(undefined)) this.abortIfAffected(holder, changes);
    };
  }

  get hasLocks(): boolean {
    return this.holders(undefined).length > 0;
  }

  read<Result>(
    transaction: Transaction,
    caller: Caller,
    read: (view: View) => Result,
  ): Promise<Result> {
    const readNow = (): { result: Result } => {
      transaction.checkOpen();
      transaction.hasRead = true;
      return { result: read(this.viewOf(transaction)) };
    };
    return this.during(transaction, async () => {
      const { result } = await this.queue.run({
        age: (transaction.age ??= ++this.lastAge),
        caller,
        timeoutMs: Math.min(MAX_TURN_WAIT_MS, this.settings.limits.lockWaitMs),
        attempt: () => (this.awaitsTurn(transaction) ? undefined : readNow()),
        onTimeout: readNow,
      });
      return result;
    });
  }

  /** Stages the writes and applies them, as soon as no older transaction has read what they touch. */
  async write<Staged extends { readonly stage: Stage }>(
    writes: readonly Write[],
    transaction: Transaction | undefined,
    caller: Caller,
    stage: () => Staged,
  ): Promise<Staged> {
    const age = transaction ? (transaction.age ??= ++this.lastAge) : ++this.lastAge;
    const attempt = (): Staged | undefined => {
      if (transaction) this.validate(transaction);
      const older = this.holders(transaction).filter((holder) => (holder.age ?? 0) < age);
      const isLocked = (changes: () => Change[]): boolean =>
        older.length > 0 && changes().some((c) => older.some(({ reads }) => reads.isAffectedBy(c)));
      // Locks come before preconditions: the holder may be about to create the document.
      if (isLocked(() => this.documentsWrittenBy(writes))) return undefined;
      const staged = stage();
      if (isLocked(() => staged.stage.changes)) return undefined;
      if (transaction) this.registry.succeed(transaction);
      this.timeline.apply(staged.stage);
      return staged;
    };
    const onTimeout = (): never => {
      throw errors.lockWaitTimedOut();
    };
    const { lockWaitMs: timeoutMs } = this.settings.limits;
    const run = async (): Promise<Staged> =>
      this.queue.run({ age, caller, timeoutMs, attempt, onTimeout });
    return transaction ? this.during(transaction, run) : run();
  }

  /** The writes that were waiting go through now, and not into whatever state comes next. */
  endAll(): void {
    for (const transaction of this.registry.open) {
      this.registry.fail(transaction, errors.transactionEnded());
    }
    this.queue.retryNow();
  }

  /** A verify only reads, and read locks are shared. */
  private documentsWrittenBy(writes: readonly Write[]): Change[] {
    return writes.flatMap(({ kind, key }) =>
      kind === 'verify' ? [] : this.timeline.unchanged(key),
    );
  }

  private holders(except: Transaction | undefined): Transaction[] {
    return [...this.registry.readWrite].filter(
      (each) => each.mode === 'pessimistic' && each.hasRead && each !== except,
    );
  }

  /**
   * Retries that lost the same document take turns. Otherwise they would read together and all but
   * one lose again, until the SDK's five attempts are spent. One that waits here holds no lock.
   */
  private awaitsTurn({ contested, hasRead, endedBy }: Transaction): boolean {
    if (contested === undefined || hasRead || endedBy) return false;
    return [...this.registry.readWrite].some(
      (other) => other.hasRead && other.contested === contested,
    );
  }

  private viewOf(transaction: Transaction): View {
    const { mode, reads, id } = transaction;
    const snapshot =
      mode === 'pessimistic' ? undefined : (transaction.snapshot ??= this.clock.readTime());
    if (mode === 'optimistic' && snapshot !== undefined) {
      this.checkSnapshotIsKept(transaction, snapshot);
    }
    const { time, tables } = this.timeline.view(snapshot);
    return { time, tables, transactionId: id, reads: mode === 'readOnly' ? undefined : reads };
  }

  private validate(transaction: Transaction): void {
    const { mode, snapshot } = transaction;
    if (mode === 'optimistic' && snapshot !== undefined && !transaction.endedBy) {
      this.checkSnapshotIsKept(transaction, snapshot);
      this.abortIfAffected(transaction, this.timeline.changesSince(snapshot));
    }
    transaction.checkOpen();
  }

  /** ABORTED, because a retry gets a newer snapshot. */
  private checkSnapshotIsKept(transaction: Transaction, snapshot: Micros): void {
    if (!this.timeline.reachesBackTo(snapshot)) {
      this.registry.fail(transaction, errors.lostToContention());
    }
    transaction.checkOpen();
  }

  private abortIfAffected(transaction: Transaction, changes: readonly Change[] | undefined): void {
    const conflict = changes?.find((change) => transaction.reads.isAffectedBy(change));
    if (changes && !conflict) return;
    // Phantoms have many names, so they contest their collection.
    const contested = conflict && (conflict.before ? conflict.key : parentKey(conflict.key));
    this.registry.fail(transaction, errors.lostToContention(), contested);
  }

  private async during<Result>(
    transaction: Transaction,
    call: () => Promise<Result>,
  ): Promise<Result> {
    transaction.callsInFlight++;
    try {
      return await call();
    } finally {
      transaction.callsInFlight--;
      transaction.lastUsedMillis = this.clock.millis();
    }
  }
}
