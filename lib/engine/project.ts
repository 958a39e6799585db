import type { Micros } from '../model/time';
import { MemoryImage } from '../storage/memory';
import type { Contents, Image, ProjectStores } from '../storage/store';
import { Clock } from './clock';
import { Database } from './database';
import { Faults } from './faults';
import type { IndexCatalog } from './indexes/catalog';
import type { SeedBatch } from './seed';
import { type Settings, settingsOfDatabase } from './settings';
import { EMPTY_PROJECT, movedTo, type ProjectImage } from './snapshot';
import { commitAll, type Step } from './timeline';
import { Usage } from './usage';
import type { Stage } from './write/stage';

/** The unit of isolation: nothing done to one project shows in another. */
export class Project {
  readonly clock: Clock;
  readonly faults = new Faults();
  readonly usage = new Usage();
  readonly stores: ProjectStores;
  /** When its databases were as they began. */
  readonly startTime: Micros;
  private readonly databases = new Map<string, Database>();
  private readonly seed: ProjectImage;
  /** Whether documents that were not written here may hold references into other projects. */
  private inheritsForeignReferences: boolean;

  constructor(
    readonly id: string,
    readonly settings: Settings,
    seed: ProjectImage,
    openStores: (seed: Contents) => ProjectStores,
  ) {
    this.clock = new Clock(settings.startMillis);
    this.seed = movedTo(id, seed);
    this.stores = openStores(this.seed);
    const { resumedAt, databaseIds } = this.stores;
    this.startTime = resumedAt ?? seed.time;
    this.inheritsForeignReferences = seed.mayHoldForeignReferences || resumedAt !== undefined;
    this.clock.reach(this.startTime);
    for (const databaseId of databaseIds) this.database(databaseId);
  }

  get databaseIds(): string[] {
    return [...this.databases.keys()];
  }

  /** For looking without creating. */
  get openDatabases(): ReadonlyMap<string, Database> {
    return this.databases;
  }

  database(databaseId: string): Database {
    let database = this.databases.get(databaseId);
    if (!database) {
      const name = { projectId: this.id, databaseId };
      database = new Database(name, settingsOfDatabase(this.settings, databaseId), this);
      this.databases.set(databaseId, database);
    }
    return database;
  }

  /**
   * All or nothing, over any number of databases, past any lock and any limit on commits.
   * Gives the time of the commit.
   */
  load(batches: readonly SeedBatch[]): Micros {
    for (const { writes } of batches) {
      for (const write of writes) {
        if (write.kind === 'put') this.clock.reach(write.document.updateTime);
      }
    }
    const time = this.clock.commitTime();
    const stages = new Map<Database, Stage>();
    for (const { databaseId, writes } of batches) {
      const database = this.database(databaseId);
      const stage = stages.get(database) ?? database.timeline.stage(time);
      stages.set(database, stage);
      for (const write of writes) stage.add(write);
    }
    const steps = Array.from(stages, ([{ timeline }, stage]) => timeline.applying(stage));
    commitAll(this.stores, steps, () => time);
    return time;
  }

  capture(): ProjectImage {
    const databases = new Map<string, Image>();
    let mayHoldForeignReferences = this.inheritsForeignReferences;
    for (const [databaseId, { timeline }] of this.databases) {
      databases.set(databaseId, timeline.capture());
      mayHoldForeignReferences ||= timeline.mayHoldForeignReferences;
    }
    return { projectId: this.id, time: this.clock.readTime(), databases, mayHoldForeignReferences };
  }

  /** Documents come back with the create and update times that they had. */
  restore(image: ProjectImage): void {
    this.endTransactions();
    this.replace(image, this.databaseIds);
    this.inheritsForeignReferences = image.mayHoldForeignReferences;
  }

  /** Makes the image's databases equal to it, and empties those of `others` that it lacks. */
  replace(captured: ProjectImage, others: readonly string[] = []): void {
    const { databases, time, mayHoldForeignReferences } = movedTo(this.id, captured);
    const steps = Array.from(new Set([...others, ...databases.keys()]), (id): Step =>
      this.database(id).timeline.restoring(databases.get(id) ?? new MemoryImage()),
    );
    this.clock.reach(time);
    commitAll(this.stores, steps, () => this.clock.commitTime());
    this.inheritsForeignReferences ||= mayHoldForeignReferences;
  }

  catalogs(): (readonly [databaseId: string, IndexCatalog])[] {
    return Array.from(this.databases, ([databaseId, { indexes }]) => [databaseId, indexes]);
  }

  reset(): void {
    // First, so that those which this reset ends can still be rolled back.
    for (const { coordinator } of this.databases.values()) coordinator.registry.forgetFailures();
    this.endTransactions();
    this.clock.reset();
    this.restore(this.seed);
    this.faults.clear();
    this.usage.reset();
  }

  clear(): void {
    this.restore(EMPTY_PROJECT);
  }

  clearDatabase(databaseId: string): void {
    this.database(databaseId).coordinator.endAll();
    this.replace(EMPTY_PROJECT, [databaseId]);
  }

  /** Frees its timers and its waiters. */
  close(): void {
    for (const database of this.databases.values()) database.close();
  }

  /** Also removes it from the storage. */
  erase(): void {
    this.close();
    for (const stream of this.faults.streams) stream.stop();
    this.stores.erase();
  }

  private endTransactions(): void {
    for (const { coordinator } of this.databases.values()) coordinator.endAll();
  }
}
