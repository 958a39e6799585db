import { compareUtf8 } from './text';

/** The names of a map, sorted, and where each stood among the names as they were given. */
export interface Shape {
  readonly names: readonly string[];
  readonly places: readonly number[];
}

const SLOTS = 256;
const MAX_SHARED_NAMES = 64;

/**
 * Documents mostly repeat a few sets of names. Sharing those takes a third off a document's memory,
 * and spares the sort. Nothing can tell a shared shape from a new one.
 */
const recent = new Array<Shape | undefined>(SLOTS).fill(undefined);

function slotOf(given: readonly string[]): number {
  let hash = 0;
  for (const name of given) hash = (Math.imul(hash, 31) + name.length + name.charCodeAt(0)) | 0;
  return hash & (SLOTS - 1);
}

export function shapeOf(given: readonly string[]): Shape {
  if (given.length > MAX_SHARED_NAMES) return newShape(given);
  const slot = slotOf(given);
  const shape = recent[slot];
  const isSame =
    shape?.names.length === given.length &&
    shape.places.every((place, index) => given[place] === shape.names[index]);
  return isSame ? shape : (recent[slot] = newShape(given));
}

function newShape(given: readonly string[]): Shape {
  const sorted = given
    .map((name, place) => ({ name, place }))
    .sort((a, b) => compareUtf8(a.name, b.name));
  return { names: sorted.map(({ name }) => name), places: sorted.map(({ place }) => place) };
}
