import type { Firestore } from '@google-cloud/firestore';
import { isObject } from '../fixtures/plain';
import { UsageError } from '../model/errors/usage';

export interface Sdk {
  readonly Firestore: typeof Firestore;
}

/** The part of `require` that is used. */
export interface Loader {
  (name: string): unknown;
  resolve(name: string): string;
}

/** Where the clients run, if that is not where the emulator does. */
export interface Sandbox {
  readonly loadSdk: () => Sdk;
  /** The time of its `new Date()`, which may be faked. */
  readonly millis: () => number;
}

/** A strict package manager hides the first from a project that has only the second. */
export const SDK_MODULES = ['@google-cloud/firestore', 'firebase-admin/firestore'];

const hasClient = (loaded: unknown): loaded is Sdk =>
  (isObject(loaded) || typeof loaded === 'function') && 'Firestore' in loaded;

export function isInstalled(name: string, load: Loader): boolean {
  try {
    load.resolve(name);
    return true;
  } catch {
    return false;
  }
}

/** The user's own copy. `require` and not `import()`, so that `firestore()` need not be awaited. */
export function loadSdk(load: Loader = require): Sdk {
  const name = SDK_MODULES.find((each) => isInstalled(each, load));
  const loaded: unknown = name && load(name);
  if (hasClient(loaded)) return loaded;
  throw new UsageError('the SDK is not installed. Run: npm install @google-cloud/firestore');
}
