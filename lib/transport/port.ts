/** One TCP port, on which each connection goes to gRPC or HTTP by its first bytes. */
import { once } from 'node:events';
import { createServer, type Server, type Socket } from 'node:net';
import { afterDelay, nextTurn } from '../engine/real-time';
import { messageOf } from '../model/errors/status';
import { systemCodeOf, UsageError } from '../model/errors/usage';
import { GrpcServer } from './grpc';
import { HttpServer } from './http';
import type { Site } from './site';

const HTTP2_PREFACE = 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n';
/** The preface goes on with a SETTINGS frame, whose header is 9 bytes. */
const HTTP2_OPENING_BYTES = HTTP2_PREFACE.length + 9;
/** How long a client gets for its preface, or for the headers of a request. */
const PATIENCE_MS = 20_000;
/** `localhost` may resolve to either family, so on loopback both listen. */
const LOOPBACKS: ReadonlyMap<string, readonly string[]> = new Map([
  ['127.0.0.1', ['127.0.0.1', '::1']],
  ['localhost', ['127.0.0.1', '::1']],
  ['::1', ['::1', '127.0.0.1']],
]);
const MAX_BIND_ATTEMPTS = 10;

const isTaken = (error: unknown): boolean => systemCodeOf(error) === 'EADDRINUSE';

export class Port {
  number = 0;
  private readonly servers: Server[] = [];
  private readonly sockets = new Set<Socket>();
  private isHeld = true;
  // Made on first use: an emulator with only direct clients needs neither.
  private grpc: GrpcServer | undefined;
  private http: HttpServer | undefined;

  private constructor(
    private readonly site: Site,
    private readonly patienceMs: number,
  ) {}

  static async open(site: Site, number: number, patienceMs = PATIENCE_MS): Promise<Port> {
    const { hostname } = site;
    for (let attempt = 1; ; attempt++) {
      const port = new Port(site, patienceMs);
      try {
        await port.bind(hostname, number);
        return port;
      } catch (error) {
        await port.close();
        // The port that one family handed out may be taken in the other.
        if (isTaken(error) && number === 0 && attempt < MAX_BIND_ATTEMPTS) continue;
        const reason = isTaken(error)
          ? 'the port is in use. Choose another, or port 0 for any free one.'
          : messageOf(error);
        throw new UsageError(
          `cannot listen on ${hostname}:${number}: ${reason}`,
          systemCodeOf(error),
        );
      }
    }
  }

  holdProcess(isHeld: boolean): void {
    this.isHeld = isHeld;
    for (const each of [...this.servers, ...this.sockets]) each[isHeld ? 'ref' : 'unref']();
  }

  async close(): Promise<void> {
    const closed = this.servers.splice(0).map((server) => once(server.close(), 'close'));
    if (this.sockets.size > 0) {
      // The status of a call that has just been ended takes two turns to reach its socket.
      await nextTurn();
      await nextTurn();
    }
    this.grpc?.close();
    this.http?.close();
    for (const socket of this.sockets) socket.destroy();
    await Promise.all(closed);
  }

  private async bind(hostname: string, number: number): Promise<void> {
    const [primary, twin] = LOOPBACKS.get(hostname) ?? [];
    this.number = await this.listen(primary ?? hostname, number);
    if (twin === undefined) return;
    await this.listen(twin, this.number).catch((error: unknown) => {
      // Any other failure means that the machine lacks that family.
      if (isTaken(error)) throw error;
    });
  }

  private async listen(host: string, port: number): Promise<number> {
    const server = createServer({ noDelay: true }, (socket) => this.accept(socket));
    await once(server.listen({ host, port, exclusive: true }), 'listening');
    // A failed accept concerns that one client.
    server.on('error', () => undefined);
    this.servers.push(server);
    const address = server.address();
    return typeof address === 'object' && address ? address.port : port;
  }

  private accept(socket: Socket): void {
    this.sockets.add(socket);
    if (!this.isHeld) socket.unref();
    const cancelDeadline = afterDelay(this.patienceMs, () => socket.destroy());
    socket.on('close', () => {
      cancelDeadline();
      this.sockets.delete(socket);
    });
    socket.on('error', () => socket.destroy());
    let received = Buffer.alloc(0);
    const peek = (chunk: Buffer): void => {
      received = Buffer.concat([received, chunk]);
      const isHttp2 =
        !this.site.isOnlyPage &&
        HTTP2_PREFACE.startsWith(received.toString('latin1', 0, HTTP2_PREFACE.length));
      if (isHttp2 && received.length < HTTP2_OPENING_BYTES) return;
      cancelDeadline();
      socket.off('data', peek).pause().unshift(received);
      if (isHttp2) (this.grpc ??= new GrpcServer(this.site.service)).accept(socket);
      else (this.http ??= new HttpServer(this.site, this.patienceMs)).accept(socket);
    };
    socket.on('data', peek);
  }
}
