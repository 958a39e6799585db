import type { Document } from '../../model/document';
import type { IndexDefinition } from '../../model/index-definition';
import { onlyKey } from '../../model/key';
import type { PathKey } from '../../model/path';
import type { Tables } from '../../storage/store';
import { firstRow, type Table } from '../../storage/table';
import { indexTreeOf, tableOf } from '../../storage/tree';

/** Tables that still show the moment of their making when a subquery asks, commits later. */
export class FrozenTables implements Tables {
  private readonly paths: Table;
  private readonly indexes = new Map<string, Table>();
  private live: Tables | undefined;

  constructor(live: Tables) {
    this.live = live;
    this.paths = live.documents();
  }

  /** Call before the next commit can run. The indexes asked for until now are kept. */
  detach(): void {
    this.live = undefined;
  }

  get(key: PathKey): Document | undefined {
    return firstRow(this.paths, onlyKey(key))?.[1];
  }

  documents(): Table {
    return this.paths;
  }

  index(definition: IndexDefinition): Table | undefined {
    const index = this.indexes.get(definition.id) ?? this.live?.index(definition);
    if (index) this.indexes.set(definition.id, index);
    return index;
  }

  buildIndex(definition: IndexDefinition): Table {
    const index = this.live?.buildIndex(definition) ?? tableOf(indexTreeOf(this.paths, definition));
    this.indexes.set(definition.id, index);
    return index;
  }
}
