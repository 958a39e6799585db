import { type Firestore } from '@google-cloud/firestore';
import { connectEmulator, type Emulator, type EmulatorOptions, startEmulator } from '../../lib';
import { type RawClient, rawClient } from './raw';

/** `npm run test:disk` runs the whole suite on the disk store. */
export const STORE = process.env.TEST_STORE === 'disk' ? 'disk' : 'memory';

const onStore = (options: EmulatorOptions = {}): EmulatorOptions =>
  STORE === 'disk' && typeof options === 'object' ? { store: STORE, ...options } : options;

export type Transport = 'direct' | 'socket';

export interface Backend {
  emulator: Emulator;
  transport: Transport;
  db: Firestore;
  /** For requests that the SDK's own checks would stop, or that it never makes. */
  raw: RawClient;
}

/** An emulator for the enclosing block, reset before each test. Read its members inside tests. */
export function useBackend(transport: Transport, options?: EmulatorOptions): Backend {
  const backend = { transport } as Backend;
  beforeAll(async () => {
    backend.emulator = await startEmulator(onStore(options));
    backend.db = backend.emulator.firestore({ transport });
    backend.raw = rawClient(backend.emulator, transport);
  });
  beforeEach(() => backend.emulator.reset());
  afterAll(async () => {
    backend.raw.close();
    await backend.emulator.stop();
  });
  return backend;
}

export function onBothTransports(tests: (backend: Backend) => void, options?: EmulatorOptions) {
  describe.each<Transport>(['direct', 'socket'])('%s', (transport) => {
    tests(useBackend(transport, options));
  });
}

/** As `useBackend`, but the handle is from `connectEmulator()`, on a project of its own. */
function useConnected(options?: EmulatorOptions): Backend {
  const backend = { transport: 'socket' } as Backend;
  let server: Emulator;
  beforeAll(async () => {
    server = await startEmulator(onStore(options));
    backend.emulator = await connectEmulator({ host: server.host, projectId: 'worker' });
    backend.db = backend.emulator.firestore();
    backend.raw = rawClient(backend.emulator, 'socket');
  });
  beforeEach(() => backend.emulator.reset());
  afterAll(async () => {
    backend.raw.close();
    await backend.emulator.stop();
    await server.stop();
  });
  return backend;
}

/** The direct channel with the emulator's own handle, and the socket with a connected one. */
export function onEveryRoute(tests: (backend: Backend) => void, options?: EmulatorOptions) {
  describe('direct', () => tests(useBackend('direct', options)));
  describe('socket, through connectEmulator()', () => tests(useConnected(options)));
}

/** Starts emulators that are stopped after the test. */
export function useEmulators() {
  const started: Emulator[] = [];
  afterEach(() => Promise.all(started.splice(0).map((emulator) => emulator.stop())));
  return async (options?: EmulatorOptions) => {
    const emulator = await startEmulator(onStore(options));
    started.push(emulator);
    return emulator;
  };
}

export type HandleKind = 'local' | 'remote';
export const HANDLE_KINDS: HandleKind[] = ['local', 'remote'];

/** Like `useEmulators()`. A remote handle is one from `connectEmulator()`. */
export function useHandles(kind: HandleKind) {
  const connected: Emulator[] = [];
  afterEach(() => Promise.all(connected.splice(0).map((handle) => handle.stop())));
  const start = useEmulators();
  return async (options?: EmulatorOptions) => {
    const emulator = await start(options);
    if (kind === 'local') return emulator;
    const handle = await connectEmulator({ host: emulator.host });
    connected.push(handle);
    return handle;
  };
}

/** Like `useBackend('socket')`, with the given kind of handle. */
export function useHandleBackend(kind: HandleKind): Backend {
  const backend = useBackend('socket');
  if (kind === 'remote') {
    let local: Emulator;
    beforeAll(async () => {
      local = backend.emulator;
      backend.emulator = await connectEmulator({ host: local.host });
      backend.db = backend.emulator.firestore();
    });
    afterAll(() => local.stop());
  }
  return backend;
}

export const idsOf = async (query: FirebaseFirestore.Query) =>
  (await query.get()).docs.map((doc) => doc.id);
