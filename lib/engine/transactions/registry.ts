import type { FirestoreError } from '../../model/errors/status';
import * as errors from '../../model/errors/transactions';
import type { PathKey } from '../../model/path';
import type { Clock } from '../clock';
import { randomLabel } from '../random-label';
import type { Concurrency } from '../settings';
import { Transaction, type TransactionOptions } from './transaction';

/** What is remembered of a transaction that failed, for its rollback and its retry. */
interface Failure {
  readonly error: FirestoreError;
  readonly age: number | undefined;
  readonly contested: PathKey | undefined;
}

const MAX_FAILURES_KEPT = 10_000;

/** The transactions of one database, from their beginning to their end. */
export class Registry {
  private readonly bySerial = new Map<number, Transaction>();
  private readonly openToWrite = new Set<Transaction>();
  private readonly failures = new Map<number, Failure>();
  /** An id is this and a serial number, which tells an ended id from one that never was. */
  private readonly idPrefix = `${randomLabel()}-`;
  private lastSerial = 0;

  constructor(
    private readonly clock: Clock,
    private readonly concurrency: Concurrency,
    private readonly onEnd: () => void,
  ) {}

  get open(): Iterable<Transaction> {
    return this.bySerial.values();
  }

  /** Read-only transactions pile up, because the Node SDK leaves them to expire. */
  get readWrite(): Iterable<Transaction> {
    return this.openToWrite;
  }

  begin(options: TransactionOptions): Transaction {
    const retryOf = options.readOnly ? undefined : options.retryOf;
    const earlier = retryOf && this.endEarlierAttempt(retryOf);
    const serial = ++this.lastSerial;
    const mode = options.readOnly ? 'readOnly' : (options.concurrency ?? this.concurrency);
    const id = Buffer.from(`${this.idPrefix}${serial}`);
    const transaction = new Transaction(id, serial, mode, this.clock.millis());
    transaction.snapshot = options.readOnly ? options.readTime : undefined;
    transaction.age = earlier?.age;
    transaction.contested = earlier?.contested;
    this.bySerial.set(serial, transaction);
    if (!options.readOnly) this.openToWrite.add(transaction);
    this.expireWhenDue(transaction);
    return transaction;
  }

  /** Throws unless it is open. */
  find(id: Uint8Array): Transaction {
    const serial = this.serialOf(id);
    const transaction = this.bySerial.get(serial);
    if (transaction) return transaction;
    throw this.failures.get(serial)?.error ?? errors.transactionEnded();
  }

  /** Clients roll back what has failed too, and some would report a second error over the first. */
  rollBack(id: Uint8Array): void {
    if (!this.failures.has(this.serialOf(id))) this.fail(this.find(id), errors.transactionEnded());
  }

  succeed(transaction: Transaction): void {
    this.end(transaction, errors.transactionEnded());
  }

  /** `error` is the answer to its later calls. */
  fail(transaction: Transaction, error: FirestoreError, contested?: PathKey): void {
    if (transaction.endedBy) return;
    this.failures.set(transaction.serial, { error, age: transaction.age, contested });
    for (const oldest of this.failures.keys()) {
      if (this.failures.size <= MAX_FAILURES_KEPT) break;
      this.failures.delete(oldest);
    }
    this.end(transaction, error);
  }

  forgetFailures(): void {
    this.failures.clear();
  }

  private end(transaction: Transaction, error: FirestoreError): void {
    transaction.endedBy ??= error;
    transaction.cancelExpiry?.();
    this.bySerial.delete(transaction.serial);
    this.openToWrite.delete(transaction);
    this.onEnd();
  }

  /** The Node SDK does not wait for its rollback, so the retry may come first. */
  private endEarlierAttempt(id: Uint8Array): Failure | undefined {
    const serial = this.serialOf(id);
    const earlier = this.bySerial.get(serial);
    if (earlier) this.fail(earlier, errors.transactionEnded());
    return this.failures.get(serial);
  }

  private expireWhenDue(transaction: Transaction): void {
    const now = this.clock.millis();
    const expiry = transaction.expiryMillis(now);
    if (expiry <= now) this.fail(transaction, errors.transactionEnded());
    else transaction.cancelExpiry = this.clock.at(expiry, () => this.expireWhenDue(transaction));
  }

  private serialOf(id: Uint8Array): number {
    const text = Buffer.from(id).toString('latin1');
    const serial = Number(text.slice(this.idPrefix.length));
    const wasIssued = Number.isInteger(serial) && serial >= 1 && serial <= this.lastSerial;
    if (!wasIssued || text !== `${this.idPrefix}${serial}`) throw errors.unknownTransaction();
    return serial;
  }
}
