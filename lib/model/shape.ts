import { compareUtf8 } from './text';

/** The names of a map, sorted, and what has been found out about them. */
export class Shape {
  /** For size.ts. 0 until then. */
  measuredBytes = 0;
  /** For field-rules.ts: they may be the names of a document's fields. */
  hasPassed = false;

  constructor(readonly names: readonly string[]) {}
}

export interface Arrangement {
  readonly shape: Shape;
  /** Where each of its names stood among the names as they were given. */
  readonly places: readonly number[];
}

const SLOTS = 256;
const MAX_SHARED_NAMES = 64;

/**
 * Documents mostly repeat a few sets of names. Sharing those takes a third off a document's memory,
 * and spares the sort and the checks. Nothing can tell a shared shape from a new one.
 */
const recent = new Array<Arrangement | undefined>(SLOTS).fill(undefined);

function slotOf(given: readonly string[]): number {
  let hash = 0;
  for (const name of given) hash = (Math.imul(hash, 31) + name.length + name.charCodeAt(0)) | 0;
  return hash & (SLOTS - 1);
}

export function arranged(given: readonly string[]): Arrangement {
  if (given.length > MAX_SHARED_NAMES) return arrange(given);
  const slot = slotOf(given);
  const known = recent[slot];
  const isSame =
    known?.places.length === given.length &&
    known.places.every((place, index) => given[place] === known.shape.names[index]);
  return isSame ? known : (recent[slot] = arrange(given));
}

function arrange(given: readonly string[]): Arrangement {
  const sorted = given
    .map((name, place) => ({ name, place }))
    .sort((a, b) => compareUtf8(a.name, b.name));
  return {
    shape: new Shape(sorted.map(({ name }) => name)),
    places: sorted.map(({ place }) => place),
  };
}
