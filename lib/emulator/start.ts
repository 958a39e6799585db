import { Engine } from '../engine/engine';
import { located } from '../fixtures/fault';
import { Service } from '../service/service';
import { MEMORY } from '../storage/memory';
import type { Storage } from '../storage/store';
import { directChannel } from '../transport/direct';
import { Port } from '../transport/port';
import type { Site } from '../transport/site';
import { createHandle } from './handle';
import { imageOfSeed, localBackend } from './local';
import { readStartOptions, type StartOptions } from './options';
import { type Connection, Session } from './session';
import type { Emulator, EmulatorOptions } from './types';

/** Starts a Firestore server in this process. Resolves once it is listening and seeded. */
export function startEmulator(options?: EmulatorOptions): Promise<Emulator> {
  return startWith(options);
}

/** For options that come from a configuration file, unchecked. */
export async function startWith(options: unknown): Promise<Emulator> {
  try {
    const checked = readStartOptions(options);
    const session = new Session(checked.projectId);
    session.attach(await serve(checked), checked.setEnv);
    return createHandle(session);
  } catch (error) {
    throw located('startEmulator()', error);
  }
}

function hostOf(hostname: string, port: number): string {
  if (hostname === '0.0.0.0' || hostname === '::') return `127.0.0.1:${port}`;
  // Not isIPv6(), whose pattern takes milliseconds to compile.
  return hostname.includes(':') ? `[${hostname}]:${port}` : `${hostname}:${port}`;
}

async function openStorage({ store, storePath }: StartOptions): Promise<Storage> {
  if (store === 'memory') return MEMORY;
  const { openDisk } = await import('../storage/disk/storage');
  return openDisk(storePath);
}

/** The one import against the order of the layers. It runs at the first request for the page. */
const loadPage: Site['loadPage'] = () => import('../ui/server/handle');

const openPagePort = async (site: Site, { uiPort }: StartOptions): Promise<Port | undefined> =>
  uiPort === undefined ? undefined : Port.open({ ...site, isOnlyPage: true }, uiPort);

type Served = Connection & { readonly engine: Engine };

/** `lifetime` is that of a standalone server, which `POST /shutdown` may end. */
export async function serve(options: StartOptions, lifetime?: AbortController): Promise<Served> {
  const { projectId } = options;
  const settings = await options.loadSettings();
  const storage = await openStorage(options);
  let engine: Engine | undefined;
  try {
    const seed = await imageOfSeed(options.seed, projectId, storage, settings);
    engine = new Engine(projectId, settings, seed, storage);
    return await listen(engine, storage, options, lifetime);
  } catch (error) {
    engine?.close();
    await storage.close();
    throw error;
  }
}

async function listen(
  engine: Engine,
  storage: Storage,
  options: StartOptions,
  lifetime: AbortController | undefined,
): Promise<Served> {
  const { hostname, allowOrigins } = options;
  // On disk, seeding takes time and can fail, so it is not left to the first call.
  const { id: projectId } = engine.project(engine.mainProjectId);
  const service = new Service(engine);
  lifetime?.signal.addEventListener('abort', () => service.goAway());
  const site = { service, engine, hostname, allowOrigins, lifetime, loadPage };
  const port = await Port.open(site, options.port);
  const pagePort = await openPagePort(site, options).catch(async (error: unknown) => {
    await port.close();
    throw error;
  });
  const backend = localBackend(engine, projectId);
  return {
    route: {
      host: hostOf(hostname, port.number),
      port: port.number,
      direct: directChannel(service),
    },
    engine,
    backend,
    holdProcess(isHeld) {
      port.holdProcess(isHeld);
      pagePort?.holdProcess(isHeld);
    },
    prepareToClose: () => engine.close(),
    async close() {
      service.stop();
      // Again, for what the last calls began.
      engine.close();
      await Promise.all([port.close(), pagePort?.close()]);
      backend.close();
      await storage.close();
    },
  };
}
