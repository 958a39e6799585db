import type { Change } from '../model/document';
import { callCancelled } from '../model/errors/calls';
import { FirestoreError, unsupported } from '../model/errors/status';
import { transactionEnded, writeInReadOnly } from '../model/errors/transactions';
import { tooManyWrites } from '../model/errors/writes';
import type { DatabaseName } from '../model/resource-name';
import type { Micros } from '../model/time';
import type { Clock } from './clock';
import { Expiry } from './expiry';
import { IndexCatalog } from './indexes/catalog';
import { randomLabel } from './random-label';
import type { DatabaseSettings } from './settings';
import { type Home, Timeline, type View } from './timeline';
import { Coordinator } from './transactions/coordinator';
import type { Transaction, TransactionOptions } from './transactions/transaction';
import type { Caller } from './transactions/wait-queue';
import type { Usage } from './usage';
import { checkBatch, checkCommit } from './write/rules';
import type { Stage } from './write/stage';
import { WriteStreams } from './write/streams';
import { usesServerTime, type Write, type WriteResult } from './write/write';

export type Consistency =
  | { readonly kind: 'readTime'; readonly time: Micros }
  | { readonly kind: 'transaction'; readonly id: Uint8Array }
  | { readonly kind: 'newTransaction'; readonly options: TransactionOptions }
  | undefined;

export interface Commit<Result = WriteResult> {
  readonly time: Micros;
  readonly results: readonly Result[];
  /** One for each document written. */
  readonly changes: readonly Change[];
}

function asResult(error: unknown): FirestoreError {
  if (error instanceof FirestoreError) return error;
  throw error;
}

/** What clients can ask of one database. */
export class Database {
  /** Differs from that of any earlier database of the same name. */
  readonly label = randomLabel();
  readonly clock: Clock;
  readonly usage: Usage;
  readonly timeline: Timeline;
  readonly coordinator: Coordinator;
  readonly writeStreams = new WriteStreams();
  readonly indexes: IndexCatalog;
  /** Tells a client's commit from a helper's, for those who watch the timeline. */
  lastClientCommit: Micros | undefined;
  private readonly expiries: readonly Expiry[];

  constructor(
    readonly name: DatabaseName,
    readonly settings: DatabaseSettings,
    project: Home & { readonly usage: Usage },
  ) {
    const { clock, usage } = project;
    this.clock = clock;
    this.usage = usage;
    this.timeline = new Timeline(name, settings, project);
    this.coordinator = new Coordinator(this.timeline, clock, settings);
    this.indexes = new IndexCatalog(name, settings.indexes, settings.edition);
    this.expiries = Array.from(
      settings.indexes?.ttlFields ?? [],
      ([collectionId, field]) => new Expiry(this, collectionId, field),
    );
    for (const expiry of this.expiries) expiry.start();
  }

  /** Frees its timers and its waiters. */
  close(): void {
    for (const expiry of this.expiries) expiry.stop();
    this.coordinator.endAll();
  }

  async read<Result>(
    consistency: Consistency,
    caller: Caller,
    read: (view: View) => Result,
  ): Promise<Result> {
    const { coordinator } = this;
    if (consistency?.kind === 'transaction') {
      const transaction = coordinator.registry.find(consistency.id);
      return coordinator.read(transaction, caller, (view) => {
        // Whether production shows a transaction its own writes is not known.
        if (transaction.pendingWrites.length === 0) return read(view);
        throw unsupported('reading in a transaction after a pipeline has written in it');
      });
    }
    if (consistency?.kind !== 'newTransaction') return read(this.timeline.view(consistency?.time));
    const transaction = this.begin(consistency.options);
    // If the read fails, the client never learns the id.
    return this.endingOnFailure(transaction, () => coordinator.read(transaction, caller, read));
  }

  begin(options: TransactionOptions): Transaction {
    if (options.readOnly && options.readTime !== undefined) this.timeline.view(options.readTime);
    return this.coordinator.registry.begin(options);
  }

  /** All or nothing. */
  async commit(writes: readonly Write[], caller: Caller): Promise<Commit> {
    checkCommit(writes, this.settings.edition);
    return this.write(writes, undefined, caller, (stage, write) => stage.add(write));
  }

  /** Ends the transaction, whatever the outcome. */
  async commitTransaction(
    id: Uint8Array,
    writes: readonly Write[],
    caller: Caller,
  ): Promise<Commit> {
    const transaction = this.coordinator.registry.find(id);
    const { pendingWrites } = transaction;
    const all = [...pendingWrites, ...writes];
    const { time, results, changes } = await this.endingOnFailure(transaction, () => {
      this.checkWritesOf(transaction, all);
      return this.write(all, transaction, caller, (stage, write) => stage.add(write));
    });
    return { time, results: results.slice(pendingWrites.length), changes };
  }

  writeAtCommit(id: Uint8Array, writes: readonly Write[]): void {
    const transaction = this.coordinator.registry.find(id);
    this.checkWritesOf(transaction, writes);
    transaction.pendingWrites = writes;
  }

  /** Each write succeeds or fails alone. */
  async batchWrite(
    writes: readonly Write[],
    caller: Caller,
  ): Promise<(WriteResult | FirestoreError)[]> {
    checkBatch(writes, this.settings.edition);
    this.checkCount(writes);
    const add = (stage: Stage, write: Write): WriteResult | FirestoreError => {
      try {
        return stage.add(write);
      } catch (error) {
        return asResult(error);
      }
    };
    // A write that waits for a lock must not hold up the others.
    const groups = this.coordinator.hasLocks ? writes.map((write) => [write]) : [writes];
    const outcomes = groups.map((group) =>
      this.write(group, undefined, caller, add).then(
        ({ results }) => results,
        (error: unknown) => group.map(() => asResult(error)),
      ),
    );
    return (await Promise.all(outcomes)).flat();
  }

  private async write<Result>(
    writes: readonly Write[],
    transaction: Transaction | undefined,
    caller: Caller,
    add: (stage: Stage, write: Write) => Result,
  ): Promise<Commit<Result>> {
    this.checkCount(writes);
    if (writes.some(usesServerTime)) {
      await this.clock.untilServerTimeIsNew();
      if (caller.signal.aborted) throw callCancelled();
    }
    const { stage, results } = await this.coordinator.write(writes, transaction, caller, () => {
      const stage = this.timeline.stage(
        this.clock.commitTime(),
        this.indexes.checkOfEntries(writes),
      );
      if (!caller.isUnbilled) this.lastClientCommit = stage.time;
      return { stage, results: writes.map((write) => add(stage, write)) };
    });
    for (const [index, write] of caller.isUnbilled ? [] : writes.entries()) {
      if (!(results[index] instanceof FirestoreError)) this.usage.billWrite(write);
    }
    return { time: stage.time, results, changes: stage.changes };
  }

  private checkWritesOf({ mode }: Transaction, writes: readonly Write[]): void {
    if (mode === 'readOnly' && writes.length > 0) throw writeInReadOnly();
    checkCommit(writes, this.settings.edition);
  }

  private checkCount(writes: readonly Write[]): void {
    const { maxWritesPerCommit } = this.settings.limits;
    if (writes.length > maxWritesPerCommit) throw tooManyWrites(maxWritesPerCommit);
  }

  private async endingOnFailure<Result>(
    transaction: Transaction,
    call: () => Promise<Result>,
  ): Promise<Result> {
    try {
      return await call();
    } catch (error) {
      this.coordinator.registry.fail(transaction, transactionEnded());
      throw error;
    }
  }
}
