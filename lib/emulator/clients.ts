import type { Firestore, Settings } from '@google-cloud/firestore';
import type { ChannelOptions } from '@grpc/grpc-js';
import { afterDelay } from '../engine/real-time';
import { UsageError } from '../model/errors/usage';
import { Service } from '../service/service';
import { ChannelCloser } from '../transport/closable-channel';
import { type ClientChannel, directChannel, withCalls } from '../transport/direct';
import { restAuth } from '../transport/rest-auth';
import { socketChannel } from '../transport/socket-channel';
import { anObject, oneOf } from './checks';
import { loadSdk, type Sandbox } from './sdk';

/** How long calls in flight get to finish. A stream that nobody reads never does. */
const GRACE_MS = 200;

/** How to reach an emulator. */
export interface Route {
  readonly host: string;
  readonly port: number;
  /** Only if it is in this process. */
  readonly direct?: ClientChannel | undefined;
}

export const notStarted = (): UsageError =>
  new UsageError('the emulator has not started yet. Use it inside a test or a hook.');

/** The SDK takes its deadlines from the sandbox's `Date`, and the channel reads ours. */
const withDeadlinesOf = ({ millis }: Sandbox, channel: ClientChannel): ClientChannel =>
  withCalls(channel, (path, deadline, ...rest) =>
    channel.createCall(path, Number(deadline) - millis() + Date.now(), ...rest),
  );

/** Makes clients that reach one emulator and nothing else. */
export class Clients {
  /** A client can be made before this is known: it is read when the client first connects. */
  route: Route | undefined;
  private readonly clients = new Set<Firestore>();
  private readonly closer = new ChannelCloser();

  constructor(
    private readonly projectId: string,
    private readonly sandbox?: Sandbox,
  ) {}

  settings(given: unknown = {}, isOwned = false): Settings {
    const { transport, ...settings } = anObject(given, 'the settings');
    if (transport !== undefined) oneOf('direct', 'socket')(transport, '"transport"');
    if (transport === 'direct' && this.route && !this.route.direct) {
      throw new UsageError(
        'the emulator is in another process, so "transport" must be \'socket\'.',
      );
    }
    const preferRest = Boolean(settings.preferRest);
    return {
      projectId: this.projectId,
      // Otherwise google-auth-library asks the cloud metadata server for it.
      universeDomain: 'googleapis.com',
      ...settings,
      host: this.route?.host ?? 'localhost',
      port: this.route?.port,
      ssl: false,
      preferRest,
      ...(preferRest && { auth: restAuth(this.route?.host, () => this.startedRoute().host) }),
      // Also for a socket, because the SDK prefers FIRESTORE_EMULATOR_HOST to `host`.
      'grpc.channelFactoryOverride': (
        _address: string,
        _login: unknown,
        options: ChannelOptions,
      ) => {
        const channel = this.channel(transport === 'socket', isOwned, options);
        return this.sandbox ? withDeadlinesOf(this.sandbox, channel) : channel;
      },
    };
  }

  create(given: unknown): Firestore {
    const { Firestore } = this.sandbox?.loadSdk() ?? loadSdk();
    const client = new Firestore(this.settings(given, true));
    this.clients.add(client);
    // A suite may make and end a client for each test, which must not pile up until `stop()`.
    const terminate = async (): Promise<void> => {
      await Firestore.prototype.terminate.call(client);
      this.clients.delete(client);
    };
    Object.defineProperty(client, 'terminate', {
      value: terminate,
      writable: true,
      configurable: true,
    });
    return client;
  }

  /** Ends the calls that are still on a socket. */
  disconnect(): void {
    this.closer.close(directChannel(Service.stopped()));
  }

  /** The SDK refuses to terminate a client that has listeners; that one is left for the next call. */
  async terminate(): Promise<void> {
    const terminations = Array.from(this.clients, async (client) => {
      this.clients.delete(client);
      await client.terminate().catch(() => this.clients.add(client));
    });
    await new Promise<void>((resolve) => {
      const cancel = afterDelay(GRACE_MS, resolve);
      void Promise.all(terminations).then(cancel).then(resolve);
    });
  }

  private startedRoute(): Route {
    if (!this.route) throw notStarted();
    return this.route;
  }

  private channel(wantsSocket: boolean, isOwned: boolean, options: ChannelOptions): ClientChannel {
    const { direct, host } = this.startedRoute();
    if (direct && !wantsSocket) return direct;
    const channel = socketChannel(host, options);
    // An emulator in another process goes on serving the clients that the user made.
    return direct || isOwned ? this.closer.wrap(channel) : channel;
  }
}
