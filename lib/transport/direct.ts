/** A gRPC channel that hands a client's bytes straight to the service in the same process. */
import { nextTick } from 'node:process';
import * as grpc from '@grpc/grpc-js';
import { afterDelay, type Cancel, realMillis, setImmediate } from '../engine/real-time';
import type { Call } from '../service/call';
import type { Service } from '../service/service';
import { grpcStatus, headerOf } from './grpc-status';

export type ClientCall = ReturnType<grpc.ChannelInterface['createCall']>;
export type ClientListener = Parameters<ClientCall['start']>[1];
type MessageContext = Parameters<ClientCall['sendMessageWithContext']>[0];

/** The part of a channel that the SDKs use. */
export type ClientChannel = Pick<
  grpc.ChannelInterface,
  'createCall' | 'close' | 'getTarget' | 'getConnectivityState'
>;

/** The same channel, with its calls made another way. */
export const withCalls = (
  channel: ClientChannel,
  createCall: ClientChannel['createCall'],
): ClientChannel => ({
  createCall,
  close: () => channel.close(),
  getTarget: () => channel.getTarget(),
  getConnectivityState: (connect) => channel.getConnectivityState(connect),
});

const PEER = 'embedded-firestore';
const MAX_UNREAD_MESSAGES = 64;
const onNextTick = nextTick;
const SETTLED = Promise.resolve();

export const directChannel = (service: Service): ClientChannel => ({
  createCall: (path, deadline) => new DirectCall(service, path, deadline),
  // As on a real channel, calls in progress go on.
  close: () => undefined,
  getTarget: () => PEER,
  getConnectivityState: () => grpc.connectivityState.READY,
});

/**
 * Neither side ever runs inside the other. A request waits for the next turn of the event loop, as
 * on a socket, so that a loop of calls cannot starve the test's timers.
 */
class DirectCall implements ClientCall {
  private listener: ClientListener | undefined;
  private call: Call | undefined;
  private dueMillis = Infinity;
  private cancelDeadline: Cancel | undefined;
  private readonly unsent: { message: Buffer; callback: MessageContext['callback'] }[] = [];
  private readonly unread: Buffer[] = [];
  private status: grpc.StatusObject | undefined;
  private isHalfClosed = false;
  private isTurnDue = false;
  private hasHadTurn = false;
  private wantsMessage = false;
  private hasSentHeaders = false;
  private isServerWaiting = false;
  private isDeliveryDue = false;

  constructor(
    private readonly service: Service,
    private readonly path: string,
    private readonly deadline: grpc.Deadline,
  ) {}

  start(metadata: grpc.Metadata, listener: ClientListener): void {
    this.listener = listener;
    // The client took its deadline from `new Date()`, faked or not. Tests often mock just `Date.now`.
    this.dueMillis = Number(this.deadline) - new Date().getTime() + realMillis();
    this.takeTurnSoon();
    this.call = this.service.open(this.path, {
      header: (name) => headerOf(metadata, name),
      send: (message) => {
        this.isServerWaiting = this.unread.push(message) >= MAX_UNREAD_MESSAGES;
        this.deliverSoon();
        return !this.isServerWaiting;
      },
      finish: (error) => {
        this.status ??= grpcStatus(error);
        this.deliverSoon();
      },
    });
  }

  sendMessageWithContext({ callback }: MessageContext, message: Buffer): void {
    this.unsent.push({ message, callback });
    this.takeTurnSoon();
  }

  halfClose(): void {
    this.isHalfClosed = true;
    this.takeTurnSoon();
  }

  startRead(): void {
    this.wantsMessage = true;
    this.deliverSoon();
  }

  cancelWithStatus(code: grpc.status, details: string): void {
    this.status = { code, details, metadata: new grpc.Metadata() };
    this.unread.length = 0;
    this.call?.cancel();
    this.deliverSoon();
  }

  getPeer(): string {
    return PEER;
  }

  getCallNumber(): number {
    return 0;
  }

  getAuthContext(): null {
    return null;
  }

  setCredentials(): void {
    // An emulator asks for none.
  }

  private takeTurnSoon(): void {
    if (this.isTurnDue) return;
    this.isTurnDue = true;
    setImmediate(() => this.takeTurn());
  }

  private takeTurn(): void {
    this.isTurnDue = false;
    if (!this.hasHadTurn && realMillis() >= this.dueMillis) this.expire();
    // A callback may send more, or close, and that belongs to the next turn.
    const { isHalfClosed } = this;
    for (const { message, callback } of this.unsent.splice(0)) {
      this.call?.receive(message);
      callback?.();
    }
    if (isHalfClosed) this.call?.halfClose();
    this.hasHadTurn = true;
    // From a promise, a tick comes only when the handler has gone as far as it can.
    void SETTLED.then(() => this.deliverSoon());
  }

  /** Most calls are over in their first turn, and so never pay for a timer. */
  private watchDeadline(): void {
    if (!this.hasHadTurn || this.dueMillis === Infinity) return;
    this.cancelDeadline ??= afterDelay(this.dueMillis - realMillis(), () => this.expire());
  }

  private expire(): void {
    this.cancelWithStatus(grpc.status.DEADLINE_EXCEEDED, 'Deadline exceeded');
  }

  private deliverSoon(): void {
    if (this.isDeliveryDue) return;
    this.isDeliveryDue = true;
    onNextTick(() => {
      this.isDeliveryDue = false;
      this.deliver();
    });
  }

  private deliver(): void {
    const { listener, unread } = this;
    if (!listener) return;
    // Also before a bare status: see `finish` in grpc.ts.
    if (!this.hasSentHeaders && (unread.length > 0 || this.status)) {
      this.hasSentHeaders = true;
      listener.onReceiveMetadata(new grpc.Metadata());
    }
    while (this.wantsMessage && unread.length > 0) {
      this.wantsMessage = false;
      listener.onReceiveMessage(unread.shift());
    }
    if (this.status && unread.length === 0) {
      this.listener = undefined;
      this.cancelDeadline?.();
      listener.onReceiveStatus(this.status);
      return;
    }
    this.watchDeadline();
    if (this.isServerWaiting && unread.length === 0) {
      this.isServerWaiting = false;
      setImmediate(() => this.call?.drain());
    }
  }
}
