import { setTimeout } from 'node:timers';
import type { Environment } from './environment';
import { firstKeyOf, ID_BYTES, Keyspace } from './keyspace';

/** Few enough that removing them holds up no call for long. */
const KEYS_PER_STEP = 2000;
const later = setTimeout;

/** Hands out keyspaces, and empties those that nothing refers to, a little at a time. */
export class Keyspaces {
  private lastId: number;
  private readonly garbage: number[] = [];
  private readonly unreachable = new FinalizationRegistry<() => void>((action) => {
    if (!this.environment.isClosed) action();
  });

  /** What the file holds outside `idsInUse` was left by snapshots, or by work that was cut short. */
  constructor(
    private readonly environment: Environment,
    private readonly idsInUse: () => ReadonlySet<number>,
  ) {
    const inUse = idsInUse();
    this.lastId = [...inUse].reduce((a, b) => Math.max(a, b), 0);
    for (let id = this.firstIdFrom(0); id !== undefined; id = this.firstIdFrom(id + 1)) {
      this.lastId = Math.max(this.lastId, id);
      if (!inUse.has(id)) this.discard(id);
    }
  }

  /** A new one, unless it is given an id. */
  open(id = ++this.lastId): Keyspace {
    return new Keyspace(this.environment, id);
  }

  discard(id: number): void {
    if (this.garbage.push(id) === 1) this.stepSoon();
  }

  /** Unless the catalog still names it, as it does if a project failed to open or to be erased. */
  discardWith(owner: object, { id }: Keyspace): void {
    this.whenUnreachable(owner, () => {
      if (!this.idsInUse().has(id)) this.discard(id);
    });
  }

  /** `action` must not refer to `owner`. */
  whenUnreachable(owner: object, action: () => void): void {
    this.unreachable.register(owner, action);
  }

  private stepSoon(): void {
    later(() => this.step(), 0).unref();
  }

  private step(): void {
    if (this.environment.isClosed) return;
    const { database } = this.environment;
    const keys: Buffer[] = [];
    let emptied = 0;
    for (const id of this.garbage) {
      const limit = KEYS_PER_STEP - keys.length;
      keys.push(...database.getKeys({ start: firstKeyOf(id), end: firstKeyOf(id + 1), limit }));
      if (keys.length === KEYS_PER_STEP) break;
      emptied++;
    }
    try {
      if (keys.length > 0)
        this.environment.commit(() => keys.forEach((key) => database.removeSync(key)));
    } catch {
      // On a full disk. The next start finds them again.
      emptied++;
    }
    this.garbage.splice(0, emptied);
    if (this.garbage.length > 0) this.stepSoon();
  }

  private firstIdFrom(id: number): number | undefined {
    const [key] = this.environment.database.getKeys({ start: firstKeyOf(id), limit: 1 });
    return key?.readUIntBE(0, ID_BYTES);
  }
}
