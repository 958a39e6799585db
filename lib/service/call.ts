import type { Database } from '../engine/database';
import type { Engine } from '../engine/engine';
import { type Faults, isWriting, type Subject } from '../engine/faults';
import type { Usage } from '../engine/usage';
import * as errors from '../model/errors/calls';
import type { FirestoreError } from '../model/errors/status';
import { MAX_REQUEST_BYTES } from '../model/limits';
import type { DatabaseName } from '../model/resource-name';
import type { CallRecord } from './call-log';
import { strike } from './strike';
import type { CallContext, Conversation, Method, Replies } from './method';

/** The transport's side of a call. */
export interface Peer {
  readonly header: (name: string) => string | undefined;
  /** False asks for no more until the transport calls `drain()`. */
  readonly send: (message: Buffer) => boolean;
  /** A request has been dealt with. A transport that waits for this holds a fast client back. */
  readonly readNext?: (() => void) | undefined;
  /** Called once, last. */
  readonly finish: (error: FirestoreError | undefined) => void;
}

/** For a client that keeps asking and never reads. */
const MAX_BACKLOG = 10_000;

/** Runs one call. Whatever a handler throws becomes the call's status, and goes no further. */
export class Call implements CallContext, Replies<Buffer> {
  private readonly conversation: Conversation<Buffer>;
  /** The first is being handled. */
  private readonly inbox: (Buffer | 'halfClose')[] = [];
  private readonly outbox: Iterator<Buffer>[] = [];
  private ending: { readonly error: FirestoreError | undefined } | undefined;
  private isFinished = false;
  private isPeerReady = true;
  private controller: AbortController | undefined;
  private holds: Set<() => void> | undefined;
  private droppedBy: Faults | undefined;
  /** That of its project, once it has named one. */
  private usage: Usage | undefined;

  constructor(
    readonly engine: Engine,
    readonly record: CallRecord,
    method: Method,
    private readonly peer: Peer,
  ) {
    this.conversation = method.open(this, this);
  }

  // For the handler.

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.isFinished) this.controller.abort();
    return this.controller.signal;
  }

  header(name: string): string | undefined {
    return this.peer.header(name);
  }

  join(name: DatabaseName): Database {
    this.record.setSubject(name, []);
    this.droppedBy = this.engine.project(name.projectId).faults;
    this.droppedBy.streams.add(this);
    return this.engine.database(name);
  }

  hold({ timeline }: Database): () => void {
    const release = timeline.hold();
    if (this.isFinished) release();
    else (this.holds ??= new Set()).add(release);
    return () => {
      this.holds?.delete(release);
      release();
    };
  }

  async on<Result>(
    name: DatabaseName,
    subject: Subject,
    work: (database: Database) => Result | Promise<Result>,
  ): Promise<Result> {
    const { method } = this.record;
    this.record.setSubject(name, subject);
    const database = this.engine.database(name);
    const { faults, usage } = this.engine.project(name.projectId);
    this.usage = usage;
    const fault = faults.take(method, subject);
    if (!fault) return work(database);
    const isAfter = fault.after && isWriting(method);
    if (!isAfter) await strike(fault, faults, this.signal, isWriting(method));
    const result = await work(database);
    if (isAfter) await strike(fault, faults, this.signal);
    return result;
  }

  send(messages: Iterable<Buffer>): void {
    if (this.ending) return;
    this.outbox.push(messages[Symbol.iterator]());
    this.pump();
  }

  end(error?: unknown): void {
    this.ending ??= { error: error === undefined ? undefined : errors.asStatus(error) };
    this.pump();
  }

  backlog(): number {
    return this.outbox.length;
  }

  // For the transport.

  receive(message: Buffer): void {
    if (this.inbox.length + this.outbox.length > MAX_BACKLOG) this.abort(errors.tooMuchUnread());
    else this.accept(message);
  }

  halfClose(): void {
    this.accept('halfClose');
  }

  drain(): void {
    this.isPeerReady = true;
    this.pump();
    if (this.outbox.length === 0) this.guarded(() => this.conversation.drained?.());
  }

  /** The client has gone. grpc-js also says so of every call that has ended. */
  cancel(): void {
    if (!this.isFinished) this.abort(errors.callCancelled());
  }

  // For the emulator.

  drop(): void {
    this.abort(errors.connectionDropped());
  }

  stop(): void {
    // Its last words must not queue behind what a slow client has not read.
    this.outbox.length = 0;
    this.isPeerReady = true;
    this.guarded(() => this.conversation.stopping?.());
    this.abort(errors.emulatorStopped());
  }

  /** Ends the call now, dropping what is queued. */
  abort(error: FirestoreError | undefined): void {
    if (this.isFinished) return;
    this.isFinished = true;
    this.ending = { error };
    this.inbox.length = this.outbox.length = 0;
    this.droppedBy?.streams.delete(this);
    for (const release of this.holds ?? []) release();
    this.controller?.abort();
    this.conversation.close?.();
    this.peer.finish(error);
  }

  private accept(input: Buffer | 'halfClose'): void {
    if (!this.ending && this.inbox.push(input) === 1) void this.handleInbox();
  }

  private async handleInbox(): Promise<void> {
    try {
      for (let next = this.inbox[0]; next && !this.ending; next = this.inbox[0]) {
        if (next === 'halfClose') this.conversation.halfClose();
        else if (next.length > MAX_REQUEST_BYTES) throw errors.requestTooLarge();
        else {
          this.record.requestBytes = next.length;
          await this.conversation.receive(next);
        }
        this.inbox.shift();
        this.peer.readNext?.();
      }
    } catch (error) {
      this.end(error);
    }
  }

  private guarded(action: () => void): void {
    if (this.ending) return;
    try {
      action();
    } catch (error) {
      this.end(error);
    }
  }

  /** Results are billed as they are taken. */
  private nextOf(messages: Iterator<Buffer>): IteratorResult<Buffer> {
    return this.usage?.onTab(this.record, () => messages.next()) ?? messages.next();
  }

  private pump(): void {
    try {
      for (let head = this.outbox[0]; head && this.isPeerReady; head = this.outbox[0]) {
        const next = this.nextOf(head);
        if (next.done) this.outbox.shift();
        else this.isPeerReady = this.peer.send(next.value);
      }
    } catch (error) {
      this.abort(errors.asStatus(error));
    }
    if (this.ending && this.outbox.length === 0) this.abort(this.ending.error);
  }
}
