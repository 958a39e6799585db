/**
 * Ends a client's calls from its own side. Were its socket just closed, the SDK would retry them:
 * for minutes, or at once on a terminated client, which throws where nobody can catch it.
 */
import * as grpc from '@grpc/grpc-js';
import { type ClientCall, type ClientChannel, type ClientListener, withCalls } from './direct';

export class ChannelCloser {
  private readonly calls = new Set<ClosableCall>();
  private afterwards: ClientChannel | undefined;

  wrap(channel: ClientChannel): ClientChannel {
    return withCalls(
      channel,
      (...given) =>
        this.afterwards?.createCall(...given) ??
        new ClosableCall(channel.createCall(...given), given[0], this.calls),
    );
  }

  /** From now on `afterwards` answers every call, also those in progress. */
  close(afterwards: ClientChannel): void {
    this.afterwards = afterwards;
    for (const call of this.calls) call.moveTo(afterwards);
    this.calls.clear();
  }
}

class ClosableCall implements ClientCall {
  private listener: ClientListener | undefined;

  constructor(
    private call: ClientCall,
    private readonly path: string,
    private readonly open: Set<ClosableCall>,
  ) {}

  start(metadata: grpc.Metadata, listener: ClientListener): void {
    const { call } = this;
    this.listener = listener;
    this.open.add(this);
    call.start(metadata, {
      ...listener,
      onReceiveStatus: (status) => {
        this.open.delete(this);
        if (this.call === call) listener.onReceiveStatus(status);
      },
    });
  }

  moveTo(channel: ClientChannel): void {
    const { call, listener } = this;
    this.call = channel.createCall(this.path, Infinity, null, null, null);
    call.cancelWithStatus(grpc.status.CANCELLED, '');
    if (listener) this.call.start(new grpc.Metadata(), listener);
    this.call.startRead();
  }

  cancelWithStatus: ClientCall['cancelWithStatus'] = (...given) =>
    this.call.cancelWithStatus(...given);
  sendMessageWithContext: ClientCall['sendMessageWithContext'] = (...given) =>
    this.call.sendMessageWithContext(...given);
  setCredentials: ClientCall['setCredentials'] = (login) => this.call.setCredentials(login);
  startRead = (): void => this.call.startRead();
  halfClose = (): void => this.call.halfClose();
  getPeer = (): string => this.call.getPeer();
  getCallNumber = (): number => this.call.getCallNumber();
  getAuthContext: ClientCall['getAuthContext'] = () => this.call.getAuthContext();
}
