import { Engine } from '../engine/engine';
import { EMPTY_PROJECT } from '../engine/snapshot';
import { MEMORY } from '../storage/memory';
import { Call, type Peer } from './call';
import { CallLog, CallRecord } from './call-log';
import { isDebugging, printCall } from './debug-log';
import { METHODS, unknownMethod } from './methods';

const FIRESTORE_API = '/google.firestore.';

/** The Firestore API of one emulator, for any transport. */
export class Service {
  readonly log = new CallLog();
  private readonly calls = new Set<Call>();
  /** Once it has stopped, what becomes of a call. */
  private refuse: ((call: Call) => void) | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly isLogging = isDebugging(),
  ) {}

  /** One that answers every call as a stopped emulator does. */
  static stopped(): Service {
    const settings = { limits: {}, databases: new Map(), startMillis: undefined };
    const service = new Service(new Engine('', settings, EMPTY_PROJECT, MEMORY), false);
    service.stop();
    return service;
  }

  /** `path` is as in gRPC: `/google.firestore.v1.Firestore/Commit`. */
  open(path: string, peer: Peer): Call {
    const name = path.slice(path.lastIndexOf('/') + 1);
    // The log is of what clients do, and not of the helpers of a connected handle.
    const record = path.startsWith(FIRESTORE_API)
      ? this.log.begin(name)
      : new CallRecord(0, name, undefined);
    const call: Call = new Call(this.engine, record, METHODS.get(path) ?? unknownMethod(path), {
      header: peer.header,
      send: peer.send,
      readNext: peer.readNext,
      finish: (error) => {
        this.calls.delete(call);
        record.finish(error);
        if (this.isLogging) printCall(record, error);
        peer.finish(error);
      },
    });
    this.calls.add(call);
    this.refuse?.(call);
    return call;
  }

  /** Ends every open call, and refuses new ones. */
  stop(): void {
    this.refuseAll((call) => call.stop());
  }

  /** Like `stop()`, but with UNAVAILABLE, so that clients wait for the server to come back. */
  goAway(): void {
    this.refuseAll((call) => call.drop());
  }

  private refuseAll(refuse: (call: Call) => void): void {
    this.refuse ??= refuse;
    for (const call of this.calls) this.refuse(call);
  }
}
