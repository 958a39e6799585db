import { type FieldPath, fieldPathOf } from '../../model/field-path';
import type { Mode, SingleFieldIndex } from './definition';

export interface Override {
  readonly collectionGroup: string;
  /** A path in its canonical spelling, or `*`. */
  readonly fieldPath: string;
  readonly ttl: boolean;
  readonly indexes: readonly SingleFieldIndex[];
}

/** A step on the way down a document. */
export interface Indexing {
  /** What the keys of the fields inside it start with. */
  readonly prefix: string;
  readonly indexes: readonly SingleFieldIndex[];
}

export const WILDCARD = '*';

const MODES: readonly Mode[] = ['ASCENDING', 'DESCENDING', 'CONTAINS'];
const AUTOMATIC = MODES.map((mode): SingleFieldIndex => ({ queryScope: 'COLLECTION', mode }));
const POSSIBLE = [
  ...AUTOMATIC,
  ...MODES.map((mode): SingleFieldIndex => ({ queryScope: 'COLLECTION_GROUP', mode })),
];

const keyOf = (collectionGroup: string, fieldPath: string): string =>
  `${collectionGroup}/${fieldPath}`;

/** The single-field indexes of a database: the automatic ones, unless an override replaces them. */
export class Overrides {
  private readonly byField = new Map<string, Override>();

  set(override: Override): void {
    this.byField.set(keyOf(override.collectionGroup, override.fieldPath), override);
  }

  get(collectionGroup: string, fieldPath: string): Override | undefined {
    return this.byField.get(keyOf(collectionGroup, fieldPath));
  }

  all(): Override[] {
    return [...this.byField.values()];
  }

  /** The nearest override decides: the field's own, an enclosing map's, then the wildcard. */
  indexesOf(collectionGroup: string, { segments }: FieldPath): readonly SingleFieldIndex[] {
    return segments.reduce((outer, name) => this.inside(outer, name), this.rootOf(collectionGroup))
      .indexes;
  }

  rootOf(collectionGroup: string): Indexing {
    const indexes = this.get(collectionGroup, WILDCARD)?.indexes ?? AUTOMATIC;
    return { prefix: keyOf(collectionGroup, ''), indexes };
  }

  inside(outer: Indexing, name: string): Indexing {
    if (this.byField.size === 0) return outer;
    const key = outer.prefix + fieldPathOf([name]).text;
    return { prefix: `${key}.`, indexes: this.byField.get(key)?.indexes ?? outer.indexes };
  }

  /** The override that gives a field one more index. It must repeat what the field has now. */
  adding(collectionGroup: string, path: FieldPath, index: SingleFieldIndex): Override {
    const wanted = [...this.indexesOf(collectionGroup, path), index];
    return {
      collectionGroup,
      fieldPath: path.text,
      ttl: this.get(collectionGroup, path.text)?.ttl ?? false,
      indexes: POSSIBLE.filter(({ queryScope, mode }) =>
        wanted.some((each) => each.queryScope === queryScope && each.mode === mode),
      ),
    };
  }
}
