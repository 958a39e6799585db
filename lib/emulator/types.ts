/// <reference lib="esnext.disposable" preserve="true" />
/** The public types. What stands here is promised to keep working. */
import type { Firestore, Settings } from '@google-cloud/firestore';
import type { MethodName } from '../engine/faults';
import type { RequiredIndexes } from '../engine/indexes/required';
import type { Dump } from '../fixtures/dump';
import type { CodeName } from '../model/errors/status';

export type { Dump, RequiredIndexes };

/** Content by path: fields for a document, documents by id (or an array of them) for a collection. */
export type Fixture = Readonly<Record<string, object>>;

/** An immutable capture of all the databases of a project. */
export interface Snapshot {
  /** Frees the capture now, without waiting for garbage collection. It cannot be used afterwards. */
  release(): Promise<void>;
}

/** A fixture object, the path or URL of a file, a snapshot, or several of these in order. */
export type SeedSource = Fixture | string | URL | Snapshot | readonly SeedSource[];

export interface EmulatorLimits {
  /** How long a call waits for a lock before it is aborted. Default: 20,000, as in production. */
  lockWaitMs?: number | undefined;
  /** Default: none, as in production. */
  maxWritesPerCommit?: number | undefined;
  /** How much of each database's past is kept. Default: 32 MiB. */
  historyBytes?: number | undefined;
}

export interface DatabaseConfig {
  /** Default: `standard`. */
  edition?: 'standard' | 'enterprise' | undefined;
  /** Default: `pessimistic` for Standard and `optimistic` for Enterprise, as in production. */
  concurrency?: 'pessimistic' | 'optimistic' | undefined;
  /** A `firestore.indexes.json`, or its content. A query that production would refuse is refused. */
  indexes?: string | URL | object | undefined;
}

export interface EmulatorOptions extends DatabaseConfig {
  /** Default: 0, which is any free port. */
  port?: number | undefined;
  /** A second port for the web page, which is always at `url + '/ui'` as well. */
  uiPort?: number | undefined;
  /** Default: `127.0.0.1`. */
  hostname?: string | undefined;
  /** Origins, such as `https://app.example`, whose pages may use it. Those on loopback always may. */
  allowOrigins?: readonly string[] | undefined;
  /** The project that the handle's helpers and clients act on. Default: `demo-test`. */
  projectId?: string | undefined;
  /** The state in which every project starts, and to which `reset()` returns. */
  seed?: SeedSource | undefined;
  /** Puts `emulator.env` into `process.env` until `stop()`. */
  setEnv?: boolean | undefined;
  /** Default: `memory`, or `disk` if there is a `storePath`. */
  store?: 'memory' | 'disk' | undefined;
  /** The folder of a disk store. Default: a temporary one, which `stop()` removes. */
  storePath?: string | URL | undefined;
  /** By database id, what differs from the options above. */
  databases?: Readonly<Record<string, DatabaseConfig>> | undefined;
  /** Starts the clock frozen at this time. Default: real time. */
  now?: Date | undefined;
  limits?: EmulatorLimits | undefined;
}

export interface ConnectOptions {
  /** Default: `FIRESTORE_EMULATOR_HOST`. */
  host?: string | undefined;
  /** Default: the `projectId` that the emulator was started with. */
  projectId?: string | undefined;
}

type ErrorName = Exclude<CodeName, 'OK'>;
type Dashed<Name> = Name extends `${infer First}_${infer Rest}` ? `${First}-${Dashed<Rest>}` : Name;

export interface Fault {
  /** The RPC, such as `Commit` or `RunQuery`. Default: any. */
  method?: MethodName | Uncapitalize<MethodName> | undefined;
  /** Only calls about this document or collection, or about something under it. */
  path?: string | undefined;
  /** A gRPC status, by name or number. Default: `UNAVAILABLE`, or none if there is a delay. */
  code?: ErrorName | Dashed<Lowercase<ErrorName>> | number | undefined;
  delayMs?: number | undefined;
  /** Default: 1. `Infinity` lasts until `reset()`. */
  times?: number | undefined;
  /** `after` applies the write and then fails the call. Default: `before`. */
  when?: 'before' | 'after' | undefined;
}

export interface RequiredIndexesOptions {
  /** Default: every database. */
  databaseId?: string | undefined;
  /** Takes in the queries of every project, such as those of parallel workers. */
  allProjects?: boolean | undefined;
}

export interface Usage {
  reads: number;
  writes: number;
  deletes: number;
}

export interface ClientSettings extends Settings {
  /** `direct` skips the network. It is the default where the emulator is in this process. */
  transport?: 'direct' | 'socket' | undefined;
}

export interface DatabaseOptions {
  /** Default: `(default)`. */
  databaseId?: string | undefined;
}

export type EmulatorEnv = Readonly<{
  FIRESTORE_EMULATOR_HOST: string;
  GCLOUD_PROJECT: string;
  /** Only if this process has it set, because firebase-admin then prefers it. */
  GOOGLE_CLOUD_PROJECT?: string;
  METADATA_SERVER_DETECTION: 'none';
}>;

/** The project's time. Server timestamps, commit times and expiry follow it. */
export interface EmulatorClock {
  readonly now: () => Promise<Date>;
  /** Moves the clock, and freezes it. */
  readonly set: (date: Date) => Promise<void>;
  /** Moves the clock forward. A frozen clock stays frozen. */
  readonly advance: (ms: number) => Promise<void>;
  /** Lets a frozen clock run on from where it stands. */
  readonly resume: () => Promise<void>;
}

export interface Emulator {
  /** Such as `127.0.0.1:53211`, the form that `FIRESTORE_EMULATOR_HOST` takes. */
  readonly host: string;
  readonly port: number;
  readonly url: string;
  readonly projectId: string;
  /** The variables that point Google's SDKs at this emulator. */
  readonly env: EmulatorEnv;

  /** A new client of your `@google-cloud/firestore`, which `stop()` terminates. */
  readonly firestore: (settings?: ClientSettings) => Firestore;
  /** Settings for `new Firestore()`, or for firebase-admin's `db.settings()`. */
  readonly clientSettings: (settings?: ClientSettings) => Settings;

  /** Writes documents, replacing any of the same path. All or nothing. */
  readonly seed: (source: SeedSource, options?: DatabaseOptions) => Promise<void>;
  /** Returns the project to how it started, and ends its transactions. */
  readonly reset: () => Promise<void>;
  /** Deletes every document of the project, and ends its transactions. */
  readonly clear: () => Promise<void>;
  readonly snapshot: () => Promise<Snapshot>;
  /** Makes the project equal to the snapshot, create and update times included. */
  readonly restore: (snapshot: Snapshot) => Promise<void>;
  /** The documents at or under `path`, as a sorted, JSON-safe fixture. */
  readonly dump: (path?: string, options?: DatabaseOptions) => Promise<Dump>;

  /** Writes all the project's databases, with their times, to a file that `seed()` reads. */
  readonly save: (file: string | URL) => Promise<void>;

  readonly clock: EmulatorClock;
  /** Fails or delays the project's next matching call, or several. */
  readonly injectFault: (fault?: Fault) => Promise<void>;
  /** Breaks the project's Listen and Write streams, as a network fault would. */
  readonly dropStreams: () => Promise<void>;
  /** What production would have billed since the start or the last `reset()`. */
  readonly usage: () => Promise<Usage>;
  /** The `firestore.indexes.json` that the queries so far need. It survives `reset()`. */
  readonly requiredIndexes: (options?: RequiredIndexesOptions) => Promise<RequiredIndexes>;

  /** Frees the port, the timers and the clients; after `connectEmulator()`, only disconnects. */
  readonly stop: () => Promise<void>;
  readonly [Symbol.asyncDispose]: () => Promise<void>;
}
