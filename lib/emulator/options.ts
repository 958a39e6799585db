import {
  CONCURRENCIES,
  type DatabaseChoices,
  EDITIONS,
  type Limits,
  type Settings,
} from '../engine/settings';
import { UsageError } from '../model/errors/usage';
import { DEFAULT_DATABASE } from '../model/resource-name';
import { aBoolean, aName, aTime, aWholeNumber, oneOf, Options, someOrigins } from './checks';
import { aPath } from './file-path';
import { readIndexes } from './index-file';

const DEFAULT_PROJECT = 'demo-test';

export interface StartOptions {
  readonly port: number;
  readonly uiPort: number | undefined;
  readonly hostname: string;
  readonly allowOrigins: readonly string[];
  readonly projectId: string;
  readonly seed: unknown;
  readonly setEnv: boolean;
  readonly store: 'memory' | 'disk';
  readonly storePath: string | undefined;
  /** Reads the index files. */
  readonly loadSettings: () => Promise<Settings>;
}

export function readStartOptions(given: unknown): StartOptions {
  const options = new Options(given);
  const port = options.get('port', aWholeNumber(0, 65_535)) ?? 0;
  const hostname = (options.get('hostname', aName) ?? '127.0.0.1').replace(/^\[(.*)\]$/, '$1');
  const projectId = options.get('projectId', aName) ?? DEFAULT_PROJECT;
  const seed = options.unchecked('seed');
  const setEnv = options.get('setEnv', aBoolean) ?? false;
  const storePath = options.get('storePath', aPath);
  const store = options.get('store', oneOf('memory', 'disk')) ?? (storePath ? 'disk' : 'memory');
  const loadSettings = readSettings(options);
  const allowOrigins = options.get('allowOrigins', someOrigins) ?? [];
  const uiPort = options.get('uiPort', aWholeNumber(1, 65_535));
  options.refuseOthers();
  if (store === 'memory' && storePath)
    throw new UsageError(`"storePath" needs "store" to be 'disk'.`);
  return {
    port,
    uiPort,
    hostname,
    allowOrigins,
    projectId,
    seed,
    setEnv,
    store,
    storePath,
    loadSettings,
  };
}

function readSettings(options: Options): () => Promise<Settings> {
  const loadChoices = readChoices(options);
  const byDatabase = options.nested('databases');
  const loaders = byDatabase.names().map((databaseId) => {
    const own = byDatabase.nested(aName(databaseId, 'a key of "databases"'));
    const load = readChoices(own);
    own.refuseOthers();
    return { databaseId, load };
  });
  const startMillis = options.get('now', aTime);
  const limits = readLimits(options.nested('limits'));
  return async () => {
    const databases = new Map<string, DatabaseChoices>();
    for (const { databaseId, load } of loaders) databases.set(databaseId, await load());
    return { ...(await loadChoices()), databases, startMillis, limits };
  };
}

function readChoices(options: Options): () => Promise<DatabaseChoices> {
  const edition = options.get('edition', oneOf(...EDITIONS));
  const concurrency = options.get('concurrency', oneOf(...CONCURRENCIES));
  const loadIndexes = options.get('indexes', (source, name) => () => readIndexes(source, name));
  return async () => ({ edition, concurrency, indexes: await loadIndexes?.() });
}

function readLimits(options: Options): Partial<Limits> {
  const limits = {
    lockWaitMs: options.get('lockWaitMs', aWholeNumber(0)),
    maxWritesPerCommit: options.get('maxWritesPerCommit', aWholeNumber(1)),
    historyBytes: options.get('historyBytes', aWholeNumber(0)),
  };
  options.refuseOthers();
  return limits;
}

export function readDatabaseId(given: unknown): string {
  const options = new Options(given);
  const databaseId = options.get('databaseId', aName) ?? DEFAULT_DATABASE;
  options.refuseOthers();
  return databaseId;
}
