import type { FieldPath } from './field-path';
import { arranged, Shape } from './shape';
import { compareUtf8 } from './text';
import { isKind, type Value } from './value';

export type Field = readonly [name: string, value: Value];

/** Sets the value at a path, or deletes it if the value is undefined. */
export type FieldEdit = readonly [path: FieldPath, value: Value | undefined];

const LINEAR_SEARCH_SIZE = 16;

/** A map value, or a document's fields. Two arrays in name order take far less room than a Map. */
export class FieldMap {
  static readonly EMPTY = new FieldMap(new Shape([]), []);

  /** For size.ts, which measures a map once. 0 until then. */
  measuredBytes = 0;

  private constructor(
    readonly shape: Shape,
    readonly values: readonly Value[],
  ) {}

  /** The names must be distinct. */
  static of(fields: readonly Field[]): FieldMap {
    return FieldMap.zip(
      fields.map((field) => field[0]),
      fields.map((field) => field[1]),
    );
  }

  /** Like `of`, without a pair for each field. */
  static zip(given: readonly string[], values: readonly Value[]): FieldMap {
    const { shape, places } = arranged(given);
    return new FieldMap(
      shape,
      places.map((place) => values[place] ?? null),
    );
  }

  /** A getter takes no room in each map. */
  get kind(): 'map' {
    return 'map';
  }

  get names(): readonly string[] {
    return this.shape.names;
  }

  get size(): number {
    return this.values.length;
  }

  get(name: string): Value | undefined {
    const index = this.indexOf(name);
    return index < 0 ? undefined : this.values[index];
  }

  at(path: FieldPath): Value | undefined {
    return path.segments.reduce<Value | undefined>(
      (outer, name) => (isKind(outer, 'map') ? outer.get(name) : undefined),
      this,
    );
  }

  forEach(visit: (value: Value, name: string) => void): void {
    this.names.forEach((name, index) => {
      visit(this.values[index] ?? null, name);
    });
  }

  map<Result>(convert: (value: Value, name: string) => Result): Result[] {
    return this.names.map((name, index) => convert(this.values[index] ?? null, name));
  }

  /** Applies the edits in order. Setting a nested path replaces what is in its way with maps. */
  edited(edits: readonly FieldEdit[]): FieldMap {
    const draft = new Draft(this);
    for (const [path, value] of edits) draft.edit(path.segments, 0, value);
    return draft.finish();
  }

  /** The names must be distinct. An undefined value removes its field. */
  with(changes: Iterable<readonly [name: string, value: Value | undefined]>): FieldMap {
    const values = [...this.values];
    const added: string[] = [];
    const removed = new Set<number>();
    for (const [name, value] of changes) {
      const index = this.indexOf(name);
      if (value === undefined) {
        if (index >= 0) removed.add(index);
      } else if (index >= 0) values[index] = value;
      else {
        added.push(name);
        values.push(value);
      }
    }
    if (added.length + removed.size === 0) return new FieldMap(this.shape, values);
    const isKept = (_each: unknown, index: number): boolean => !removed.has(index);
    return FieldMap.zip(this.names.concat(added).filter(isKept), values.filter(isKept));
  }

  private indexOf(name: string): number {
    const { names } = this;
    if (names.length <= LINEAR_SEARCH_SIZE) return names.indexOf(name);
    for (let low = 0, high = names.length; low < high;) {
      const middle = (low + high) >>> 1;
      const order = compareUtf8(names[middle] ?? '', name);
      if (order === 0) return middle;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return -1;
  }
}

/** A map under edit, so that many edits copy it once. */
class Draft {
  private readonly changes = new Map<string, Value | Draft | undefined>();

  constructor(private readonly base: FieldMap) {}

  edit(segments: readonly string[], depth: number, value: Value | undefined): void {
    const name = segments[depth] ?? '';
    if (depth === segments.length - 1) {
      this.changes.set(name, value);
      return;
    }
    let inner = this.changes.has(name) ? this.changes.get(name) : this.base.get(name);
    if (!(inner instanceof Draft)) {
      if (!isKind(inner, 'map') && value === undefined) return;
      inner = new Draft(isKind(inner, 'map') ? inner : FieldMap.EMPTY);
      this.changes.set(name, inner);
    }
    inner.edit(segments, depth + 1, value);
  }

  finish(): FieldMap {
    return this.base.with(
      Array.from(this.changes, ([name, value]) => [
        name,
        value instanceof Draft ? value.finish() : value,
      ]),
    );
  }
}
