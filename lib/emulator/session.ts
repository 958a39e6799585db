import { nextTurn } from '../engine/real-time';
import { UsageError } from '../model/errors/usage';
import type { Backend } from './backend';
import { Clients, notStarted, type Route } from './clients';
import { envFor, setEnvironment } from './environment';
import type { Sandbox } from './sdk';
import type { EmulatorEnv } from './types';

/** A running emulator, here or elsewhere. */
export interface Connection {
  readonly route: Route;
  readonly backend: Backend;
  /** Whether its port keeps the process alive, as it does at first. */
  holdProcess?(isHeld: boolean): void;
  /** Frees what waits, so that the calls in flight can finish. */
  prepareToClose?(): void;
  close(): void | Promise<void>;
}

/** One user's hold on an emulator, from before it starts until `stop()`. */
export class Session {
  readonly clients: Clients;
  private attached: Connection | undefined;
  private unsetEnv: (() => void) | undefined;
  private stopped: Promise<void> | undefined;

  constructor(
    readonly projectId: string,
    sandbox?: Sandbox,
  ) {
    this.clients = new Clients(projectId, sandbox);
  }

  get connection(): Connection {
    if (!this.attached) throw notStarted();
    return this.attached;
  }

  get env(): EmulatorEnv {
    return envFor(this.connection.route.host, this.projectId);
  }

  attach(connection: Connection, setEnv: boolean): void {
    this.attached = connection;
    this.clients.route = connection.route;
    if (setEnv) this.unsetEnv = setEnvironment(this.env);
  }

  checkNotStopped(): void {
    if (this.stopped) throw new UsageError('the emulator has been stopped.');
  }

  stop(): Promise<void> {
    return (this.stopped ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    this.unsetEnv?.();
    this.attached?.prepareToClose?.();
    await this.clients.terminate();
    this.clients.disconnect();
    await this.attached?.close();
    // Listeners have now been told that their streams ended.
    await nextTurn();
    await this.clients.terminate();
  }
}
