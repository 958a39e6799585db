import type { Change, Document } from '../model/document';
import type { IndexDefinition } from '../model/index-definition';
import { ALL_KEYS } from '../model/key';
import type { PathKey } from '../model/path';
import { type Entries, type Index, IndexSet, updateIndex } from './index-set';
import type { Image, Storage, Store, Transition } from './store';
import type { Table } from './table';
import {
  changesBetween,
  emptyTree,
  indexTreeOf,
  tableOf,
  type Tree,
  treeAfter,
  treeOf,
} from './tree';

/** Up to this far from its image, a store also works out a new index for the image. */
const MAX_CHANGES_TO_SHARE_INDEX = 1000;

class TreeEntries implements Entries {
  constructor(readonly tree: Tree) {}

  get size(): number {
    return this.tree.size;
  }

  put(entry: string, document: Document): void {
    this.tree.set(entry, document);
  }

  remove(entry: string): void {
    this.tree.delete(entry);
  }
}

type Indexes = IndexSet<TreeEntries>;

const cloneOf = ({ definition, entries }: Index<TreeEntries>): Index<TreeEntries> => ({
  definition,
  entries: new TreeEntries(entries.tree.clone()),
});

function cloneAll(indexes: Indexes): Indexes {
  const copy: Indexes = new IndexSet();
  for (const index of indexes.all()) copy.keep(cloneOf(index));
  return copy;
}

/** So that restoring an image of another kind again costs only what has changed. */
const copies = new WeakMap<Image, MemoryImage>();

/** Any number of stores can start from it for nothing. */
export class MemoryImage implements Image {
  /** `tree` is never written to. Stores add the indexes they build, so that the next need not. */
  constructor(
    readonly tree: Tree = emptyTree(),
    readonly indexes: Indexes = new IndexSet(),
  ) {}

  /** Copies an image of any other kind. */
  static of(image: Image): MemoryImage {
    if (image instanceof MemoryImage) return image;
    const copy =
      copies.get(image) ?? new MemoryImage(treeOf([...image.documents().scan(ALL_KEYS)]));
    copies.set(image, copy);
    return copy;
  }

  documents(): Table {
    return tableOf(this.tree);
  }

  /** Takes over an index of a store that `changes` would make equal to this image. */
  adopt(index: Index<TreeEntries>, changes: readonly Change[]): void {
    if (this.tree.isEmpty || this.indexes.has(index.definition)) return;
    for (const change of changes) updateIndex(index, change);
    // Many are of collections that a test made, and the image does not have.
    if (index.entries.size > 0) this.indexes.add(index, this.tree.size);
  }
}

class MemoryStore implements Store {
  private tree: Tree;
  private indexes: Indexes;
  /** Weak, so that a released snapshot is freed. */
  private origin: WeakRef<MemoryImage>;

  constructor(image: MemoryImage) {
    this.tree = image.tree.clone();
    this.indexes = cloneAll(image.indexes);
    this.origin = new WeakRef(image);
  }

  get(key: PathKey): Document | undefined {
    return this.tree.get(key);
  }

  documents(): Table {
    return tableOf(this.tree);
  }

  index(definition: IndexDefinition): Table | undefined {
    const entries = this.indexes.use(definition);
    return entries && tableOf(entries.tree);
  }

  buildIndex(definition: IndexDefinition): Table {
    const index = {
      definition,
      entries: new TreeEntries(indexTreeOf(this.documents(), definition)),
    };
    this.indexes.add(index, this.tree.size);
    this.shareWithOrigin(index);
    return tableOf(index.entries.tree);
  }

  /** Its tables are clones, which no commit touches. */
  hold(): () => void {
    return () => undefined;
  }

  capture(): Image {
    return new MemoryImage(this.tree.clone(), cloneAll(this.indexes));
  }

  applying(changes: readonly Change[]): Transition {
    const finish = (): void => {
      this.tree = treeAfter(this.tree, changes);
      this.indexes.apply(changes);
    };
    return { changes, finish };
  }

  restoring(given: Image): Transition {
    const image = MemoryImage.of(given);
    const changes = changesBetween(this.tree, image.tree);
    const finish = (): void => {
      // Taking the image's own nodes, not applying the changes, keeps the next diff small.
      this.tree = image.tree.clone();
      for (const index of this.indexes.all()) image.adopt(index, changes);
      this.indexes = cloneAll(image.indexes);
      this.origin = new WeakRef(image);
    };
    return { changes, finish };
  }

  /** Spares each further project or emulator that starts from the same image the build. */
  private shareWithOrigin(index: Index<TreeEntries>): void {
    const image = this.origin.deref();
    if (!image || image.tree.isEmpty) return;
    const changes = changesBetween(this.tree, image.tree, MAX_CHANGES_TO_SHARE_INDEX);
    if (changes.length <= MAX_CHANGES_TO_SHARE_INDEX) image.adopt(cloneOf(index), changes);
  }
}

export const MEMORY: Storage = {
  seedBudget: undefined,
  projectIds: () => [],
  openProject: (_projectId, { databases }) => ({
    databaseIds: [...databases.keys()],
    resumedAt: undefined,
    open: (id) => new MemoryStore(MemoryImage.of(databases.get(id) ?? new MemoryImage())),
    commit(_time, transitions) {
      for (const transition of transitions) transition.finish();
    },
    erase: () => undefined,
  }),
  close: () => Promise.resolve(),
};
