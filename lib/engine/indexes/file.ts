/** Reads a `firestore.indexes.json`. Like the Firebase CLI, it ignores keys that it does not know. */
import * as errors from '../../model/errors/indexes';
import { FirestoreError } from '../../model/errors/status';
import { type FieldPath, fieldPathOf, parseFieldPath } from '../../model/field-path';
import { MAX_VECTOR_DIMENSIONS } from '../../model/limits';
import {
  idOf,
  type Index,
  type IndexField,
  isName,
  isVector,
  type Mode,
  type QueryScope,
  type SingleFieldIndex,
  withName,
} from './definition';
import { Overrides, WILDCARD } from './overrides';

export interface IndexFile {
  readonly composites: readonly Index[];
  readonly overrides: Overrides;
  /** By collection group. */
  readonly ttlFields: ReadonlyMap<string, FieldPath>;
}

const isObject = (value: unknown): value is Readonly<Record<string, unknown>> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** An object in the file, which knows its place for the sake of errors. */
class Entry {
  private readonly content: Readonly<Record<string, unknown>>;

  constructor(
    content: unknown,
    readonly place: string,
  ) {
    if (!isObject(content)) throw errors.badValue(place || 'the content', 'an object', content);
    this.content = content;
  }

  get(key: string): unknown {
    return this.content[key] ?? undefined;
  }

  has(key: string): boolean {
    return this.get(key) !== undefined;
  }

  refuse(key: string, expected: string): never {
    throw errors.badValue(this.placeOf(key), expected, this.get(key));
  }

  text(key: string, expected: string, pattern: RegExp): string {
    const value = this.get(key);
    return typeof value === 'string' && pattern.test(value) ? value : this.refuse(key, expected);
  }

  flag(key: string): boolean {
    const value = this.get(key) ?? false;
    return typeof value === 'boolean' ? value : this.refuse(key, 'true or false');
  }

  choice<Choice extends string>(key: string, ...choices: Choice[]): Choice | undefined {
    if (!this.has(key)) return undefined;
    const chosen = choices.find((choice) => choice === this.get(key));
    return chosen ?? this.refuse(key, choices.map((choice) => `"${choice}"`).join(' or '));
  }

  nested(key: string): Entry {
    return new Entry(this.get(key), this.placeOf(key));
  }

  list(key: string): Entry[] {
    const value = this.get(key);
    if (!Array.isArray(value)) return this.refuse(key, 'an array');
    return Array.from(value, (each, at) => new Entry(each, `${this.placeOf(key)}[${at}]`));
  }

  private placeOf(key: string): string {
    return this.place ? `${this.place}.${key}` : key;
  }
}

export function readIndexFile(json: unknown): IndexFile {
  const file = new Entry(json, '');
  // Either list may be left out, but a file with neither is some other file.
  const indexes = file.has('fieldOverrides') && !file.has('indexes') ? [] : file.list('indexes');
  const listed = indexes.flatMap(readComposite);
  const composites = [...new Map(listed.map((index) => [idOf(index), index])).values()];
  const overrides = new Overrides();
  const ttlFields = new Map<string, FieldPath>();
  for (const entry of file.has('fieldOverrides') ? file.list('fieldOverrides') : []) {
    const collectionGroup = readCollectionId(entry, 'collectionGroup');
    const path = entry.get('fieldPath') === WILDCARD ? undefined : readPath(entry);
    const ttl = entry.flag('ttl');
    const indexes = entry.list('indexes').flatMap(readSingleField);
    overrides.set({ collectionGroup, fieldPath: path?.text ?? WILDCARD, ttl, indexes });
    if (!ttl) continue;
    if (!path) return entry.refuse('fieldPath', 'the path of one field where "ttl" is true');
    const earlier = ttlFields.get(collectionGroup) ?? path;
    if (earlier.text !== path.text) {
      throw errors.secondTtlField(entry.place, collectionGroup, earlier.text);
    }
    ttlFields.set(collectionGroup, path);
  }
  return { composites, overrides, ttlFields };
}

const readCollectionId = (entry: Entry, key: string): string =>
  entry.text(key, 'a collection id, without "/"', /^[^/]+$/);

function readPath(entry: Entry): FieldPath {
  const expected = 'a field path such as "address.city" or "`first.name`"';
  const text = entry.text('fieldPath', expected, /./);
  // The CLI passes on names that a query would have to quote, such as first-name.
  if (/^[^.`]+(\.[^.`]+)*$/.test(text)) return fieldPathOf(text.split('.'));
  try {
    return parseFieldPath(text);
  } catch (error) {
    if (error instanceof FirestoreError) entry.refuse('fieldPath', expected);
    throw error;
  }
}

/** Undefined for an index that serves only Datastore or MongoDB clients. */
function readScope(entry: Entry): QueryScope | undefined {
  const scope = entry.choice('queryScope', 'COLLECTION', 'COLLECTION_GROUP') ?? 'COLLECTION';
  const api = entry.choice('apiScope', 'ANY_API', 'DATASTORE_MODE_API', 'MONGODB_COMPATIBLE_API');
  entry.choice('density', 'DENSITY_UNSPECIFIED', 'SPARSE_ALL', 'SPARSE_ANY', 'DENSE');
  entry.flag('multikey');
  entry.flag('unique');
  return (api ?? 'ANY_API') === 'ANY_API' ? scope : undefined;
}

const readMode = (entry: Entry): Mode | undefined =>
  entry.choice('order', 'ASCENDING', 'DESCENDING') ?? entry.choice('arrayConfig', 'CONTAINS');

function readSingleField(entry: Entry): SingleFieldIndex[] {
  const mode = readMode(entry);
  if (!mode || (entry.has('order') && entry.has('arrayConfig'))) {
    throw errors.needsOneOf(entry.place, ['order', 'arrayConfig']);
  }
  const queryScope = readScope(entry);
  return queryScope ? [{ queryScope, mode }] : [];
}

/** `collectionId` and `mode` are the v1beta1 spellings, which the CLI still upgrades. */
function readComposite(entry: Entry): Index[] {
  const isLegacy = entry.has('collectionId') && !entry.has('collectionGroup');
  const collectionGroup = readCollectionId(entry, isLegacy ? 'collectionId' : 'collectionGroup');
  const queryScope = readScope(entry);
  const entries = entry.list('fields');
  if (entries.length === 0) entry.refuse('fields', 'an array of at least one field');
  // Text search is for pipelines, which need no index.
  if (entries.some((field) => field.has('searchConfig'))) return [];
  const fields = entries.map(readField);
  if (!queryScope) return [];
  // The CLI writes a vector index with `__name__` before the vector, and accepts one without.
  const written = fields.some(isVector) ? fields.filter((field) => !isName(field)) : fields;
  return [
    { collectionGroup, queryScope, fields: written.some(isName) ? written : withName(written) },
  ];
}

function readField(entry: Entry): IndexField {
  const path = readPath(entry);
  const mode =
    readMode(entry) ??
    (entry.has('vectorConfig')
      ? readDimension(entry.nested('vectorConfig'))
      : entry.choice('mode', 'ASCENDING', 'DESCENDING', 'ARRAY_CONTAINS'));
  if (!mode) throw errors.needsOneOf(entry.place, ['order', 'arrayConfig', 'vectorConfig']);
  return { path, mode: mode === 'ARRAY_CONTAINS' ? 'CONTAINS' : mode };
}

function readDimension(config: Entry): number {
  if (!config.has('flat')) config.refuse('flat', '{}');
  const dimension = config.get('dimension');
  const isWhole = typeof dimension === 'number' && Number.isInteger(dimension);
  return isWhole && dimension >= 1 && dimension <= MAX_VECTOR_DIMENSIONS
    ? dimension
    : config.refuse('dimension', `a whole number from 1 to ${MAX_VECTOR_DIMENSIONS}`);
}
