import type { Change } from '../model/document';
import { readTimeInFuture, readTimeTooOld } from '../model/errors/reads';
import { holdsForeignReference } from '../model/foreign-references';
import type { PathKey } from '../model/path';
import type { DatabaseName } from '../model/resource-name';
import type { Micros } from '../model/time';
import type { Image, ProjectStores, Store, Tables, Transition } from '../storage/store';
import type { Clock } from './clock';
import { History } from './history';
import { PastTables } from './past';
import type { DatabaseSettings } from './settings';
import type { ReadSet } from './transactions/read-set';
import { Watchers } from './watch/watchers';
import { Stage } from './write/stage';
import type { DocumentCheck } from './write/write';

/** A database at one time. Take what is needed from `tables` before the next commit can run. */
export interface View {
  readonly time: Micros;
  readonly tables: Tables;
  readonly transactionId?: Uint8Array;
  /** In a transaction that may write: whoever reads must note it here. */
  readonly reads?: ReadSet | undefined;
}

/** A change of one database, ready to be committed together with others. */
export interface Step {
  readonly transition: Transition;
  readonly publish: (time: Micros) => void;
}

/** The one way in which data changes. It asks for a commit time only if something does. */
export function commitAll(
  stores: ProjectStores,
  steps: readonly Step[],
  timeOf: () => Micros,
): void {
  const transitions = steps.map(({ transition }) => transition);
  const changing = steps.filter(({ transition }) => transition.changes?.length !== 0);
  if (changing.length === 0) {
    for (const transition of transitions) transition.finish();
    return;
  }
  const time = timeOf();
  stores.commit(time, transitions);
  for (const { publish } of changing) publish(time);
}

/** What a database has of its project. */
export interface Home {
  readonly clock: Clock;
  readonly stores: ProjectStores;
  readonly startTime: Micros;
}

/** The present and the past of one database. */
export class Timeline {
  readonly watchers = new Watchers();
  mayHoldForeignReferences = false;
  /** The last commit that may have given a document an older update time than it had. */
  rewoundAt: Micros = 0n;
  /** Told of a commit before any watcher. Undefined changes may be any. */
  onCommit: ((changes: readonly Change[] | undefined) => void) | undefined;
  readonly startTime: Micros;
  private readonly clock: Clock;
  private readonly stores: ProjectStores;
  private readonly store: Store;
  private readonly history: History;

  constructor(
    private readonly name: DatabaseName,
    settings: DatabaseSettings,
    home: Home,
  ) {
    this.clock = home.clock;
    this.stores = home.stores;
    this.startTime = home.startTime;
    this.store = home.stores.open(name.databaseId);
    this.history = new History(settings.limits.historyBytes, home.stores.resumedAt);
  }

  /** Keeps the tables of this moment readable past later commits, until the result is called. */
  hold(): () => void {
    return this.store.hold();
  }

  get present(): Tables {
    return this.store;
  }

  /** Now, or at a time that the history reaches. */
  view(time?: Micros): View {
    const now = this.clock.readTime();
    if (time === undefined) return { time: now, tables: this.store };
    if (time > now) throw readTimeInFuture();
    if (!this.reachesBackTo(time)) throw readTimeTooOld();
    const undone = this.history.replacedSince(time);
    const isAsNow = undone.size === 0 && time >= this.startTime;
    return { time, tables: isAsNow ? this.store : new PastTables(this.store, undone, time) };
  }

  reachesBackTo(time: Micros): boolean {
    return this.history.reachesBackTo(time, this.clock.readTime());
  }

  /** The net effect of the commits after a time that the history reaches. */
  changesSince(time: Micros): Change[] {
    const replaced = this.history.replacedSince(time);
    return Array.from(replaced, ([key, before]) => ({ key, before, after: this.store.get(key) }));
  }

  /** A change that leaves a document as it is. */
  unchanged(key: PathKey): Change {
    const document = this.store.get(key);
    return { key, before: document, after: document };
  }

  stage(time: Micros, check?: DocumentCheck): Stage {
    return new Stage(this.name, this.store, this.clock, time, check);
  }

  /** Nothing else may have been committed since the stage was made. */
  applying(stage: Stage): Step {
    const changes = stage.changes.filter(({ before, after }) => before !== after);
    this.mayHoldForeignReferences ||= changes.some(
      ({ after }) => after && holdsForeignReference(after.fields),
    );
    return this.step(this.store.applying(changes));
  }

  apply(stage: Stage): void {
    commitAll(this.stores, [this.applying(stage)], () => stage.time);
  }

  capture(): Image {
    return this.store.capture();
  }

  restoring(image: Image): Step {
    return this.step(this.store.restoring(image));
  }

  private step(transition: Transition): Step {
    const { changes } = transition;
    const publish = (time: Micros): void => {
      const isRewound = changes?.some(({ after }) => after && after.updateTime !== time) ?? true;
      if (isRewound) this.rewoundAt = time;
      this.history.append(time, changes);
      this.onCommit?.(changes);
      this.watchers.notify({ time, tables: this.store }, changes);
    };
    return { transition, publish };
  }
}
