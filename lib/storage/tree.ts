/** Copy-on-write B-trees of documents: a clone is free, and a diff skips what two trees share. */
import BTree from 'sorted-btree';
import { bulkLoad } from 'sorted-btree/extended/bulkLoad';
import diffAgainst from 'sorted-btree/extended/diffAgainst';
import type { Change, Document } from '../model/document';
import { entriesOf, type IndexDefinition } from '../model/index-definition';
import { ALL_KEYS, compareKeys, type KeyRange } from '../model/key';
import { type Row, scanScope, type Table } from './table';

export type Tree = BTree<string, Document>;

const NODE_SIZE = 32;

export const emptyTree = (): Tree => new BTree(undefined, compareKeys, NODE_SIZE);

/** Sorts `rows`, whose keys must be distinct. */
export function treeOf(rows: Row[]): Tree {
  rows.sort((a, b) => (a[0] < b[0] ? -1 : 1));
  const keys = rows.map((row) => row[0]);
  const documents = rows.map((row) => row[1]);
  return bulkLoad(keys, documents, NODE_SIZE, compareKeys);
}

export function indexTreeOf(documents: Table, definition: IndexDefinition): Tree {
  const rows: Row[] = [];
  for (const [, document] of scanScope(documents, definition.scope, ALL_KEYS)) {
    for (const entry of entriesOf(definition, document)) rows.push([entry, document]);
  }
  return treeOf(rows);
}

/** Writes to the tree, or builds a new one where that is quicker. */
export function treeAfter(tree: Tree, changes: readonly Change[]): Tree {
  if (tree.isEmpty) {
    // Not through `treeOf`, because a row for each document slows the sort of a large seed.
    const documents: Document[] = [];
    for (const { after } of changes) if (after) documents.push(after);
    documents.sort((a, b) => (a.key < b.key ? -1 : 1));
    return bulkLoad(
      documents.map(({ key }) => key),
      documents,
      NODE_SIZE,
      compareKeys,
    );
  }
  for (const { key, after } of changes) {
    if (after) tree.set(key, after);
    else tree.delete(key);
  }
  return tree;
}

/** The tree as it is now. */
export function tableOf(tree: Tree): Table {
  const frozen = tree.clone();
  return { scan: (range, reverse) => (reverse ? descend(frozen, range) : ascend(frozen, range)) };
}

function* ascend(tree: Tree, { start, end }: KeyRange): Generator<Row> {
  for (const row of tree.entries(start)) {
    if (row[0] >= end) return;
    yield row;
  }
}

function* descend(tree: Tree, { start, end }: KeyRange): Generator<Row> {
  if (tree.isEmpty) return;
  for (const row of tree.entriesReversed(end, undefined, true)) {
    if (row[0] < start) return;
    yield row;
  }
}

/** What turns one tree of paths into another. Stops once it has found more than `limit` changes. */
export function changesBetween(from: Tree, to: Tree, limit = Infinity): Change[] {
  const changes: Change[] = [];
  const add = (key: string, before?: Document, after?: Document): { break: true } | undefined =>
    changes.push({ key, before, after }) > limit ? { break: true } : undefined;
  diffAgainst(from, to, add, (key, after) => add(key, undefined, after), add);
  return changes;
}
