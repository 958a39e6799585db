import { tooManyIndexEntries } from '../../model/errors/writes';
import type { FieldPath } from '../../model/field-path';
import { MAX_INDEX_ENTRIES } from '../../model/limits';
import { pathText } from '../../model/path';
import type { DatabaseName } from '../../model/resource-name';
import { collectionIdOf } from '../../model/scope';
import type { Condition } from '../query/condition';
import type { Query } from '../query/query';
import type { Edition } from '../settings';
import type { DocumentCheck, Write } from '../write/write';
import { describeFields, type Index } from './definition';
import { countEntries } from './entries';
import type { IndexFile } from './file';
import { missingIndex } from './missing';
import { type Need, needOf, shapeOfBranch, shapeOfQuery, suggestionFor } from './need';
import { Overrides } from './overrides';
import { type Declared, indexesServing } from './serve';

/** As explain lists it. */
export interface IndexUsed {
  query_scope: string;
  properties: string;
}

export interface IndexPlan {
  indexesUsed(): IndexUsed[];
}

interface Shape {
  readonly need: Need;
  readonly isRefused: boolean;
}

/** Judges the queries and documents of one database, and remembers what the queries needed. */
export class IndexCatalog {
  private readonly shapes = new Map<string, Shape>();
  private readonly declared: Declared;
  private readonly enforces: boolean;

  constructor(
    private readonly name: DatabaseName,
    file: IndexFile | undefined,
    private readonly edition: Edition,
  ) {
    this.declared = file ?? { composites: [], overrides: new Overrides() };
    this.enforces = file !== undefined && edition === 'standard';
  }

  /** Throws a `MissingIndexError` where production would. `aggregated` are sum's and avg's fields. */
  admit(query: Query, aggregated: readonly FieldPath[] = []): IndexPlan {
    const ofQuery = shapeOfQuery(query, aggregated);
    let refused: Need | undefined;
    let previous: readonly Condition[] | undefined;
    for (const branch of query.branches) {
      if (previous && differOnlyInValues(previous, branch)) continue;
      previous = branch;
      const key = ofQuery + shapeOfBranch(branch);
      const shape = this.shapes.get(key) ?? this.record(key, needOf(query, branch, aggregated));
      if (shape.isRefused) refused ??= shape.need;
    }
    if (refused) throw missingIndex(this.name, refused, this.declared.overrides);
    return { indexesUsed: () => this.indexesUsed(query, aggregated) };
  }

  /**
   * For the writes of one commit, of which the last to each document counts. Without a file there
   * is no check, because nothing says which fields production exempts.
   */
  checkOfEntries(writes: readonly Write[]): DocumentCheck | undefined {
    if (!this.enforces) return undefined;
    const last = new Map(writes.map((write) => [write.key, write]));
    return (write, fields) => {
      if (last.get(write.key) !== write) return;
      const entries = countEntries(this.declared, collectionIdOf(write.key), fields);
      if (entries > MAX_INDEX_ENTRIES) throw tooManyIndexEntries(pathText(write.key), entries);
    };
  }

  /** Of every query so far, refused or not, that could use a declared index. */
  needs(): Need[] {
    if (this.edition === 'enterprise') return [];
    return Array.from(this.shapes.values(), ({ need }) => need).filter(hasCollection);
  }

  private record(key: string, need: Need): Shape {
    const isRefused = this.enforces && hasCollection(need) && !indexesServing(need, this.declared);
    const shape = { need, isRefused };
    this.shapes.set(key, shape);
    return shape;
  }

  private indexesUsed(query: Query, aggregated: readonly FieldPath[]): IndexUsed[] {
    if (query.spec.limit === 0) return [];
    return query.branches.flatMap((branch) => {
      const need = needOf(query, branch, aggregated);
      const indexes = indexesServing(need, this.declared) ?? [suggestionFor(need)];
      return Array.from({ length: scansOf(branch, need) }, () => indexes.map(describe)).flat();
    });
  }
}

/** No index can be declared for collections of any id. */
const hasCollection = ({ collectionGroup }: Need): boolean => collectionGroup !== '';

/** True of the branches that an `in` expands to. */
const differOnlyInValues = (a: readonly Condition[], b: readonly Condition[]): boolean =>
  a.length === b.length &&
  a.every(({ field, role }, at) => field === b[at]?.field && role === b[at].role);

/** Each excluded value cuts a scan in two. */
function scansOf(branch: readonly Condition[], { sorted }: Need): number {
  const exclusion = branch.find(
    ({ field, filter: { operator } }) =>
      (operator === 'NOT_EQUAL' || operator === 'NOT_IN') && field.text === sorted[0]?.path.text,
  );
  return 1 + (exclusion?.filter.operands.length ?? 0);
}

const describe = ({ queryScope, fields }: Index): IndexUsed => ({
  query_scope: queryScope === 'COLLECTION' ? 'Collection' : 'Collection group',
  properties: describeFields(fields),
});
