import type { Document } from '../../model/document';
import { cosineOfZeroVector } from '../../model/errors/queries';
import type { FieldPath } from '../../model/field-path';
import { isKind } from '../../model/value';
import type { Meter } from '../usage';

export interface Nearest {
  readonly field: FieldPath;
  readonly vector: readonly number[];
  readonly measure: 'EUCLIDEAN' | 'COSINE' | 'DOT_PRODUCT';
  readonly limit: number;
  readonly threshold: number | undefined;
  readonly resultField: FieldPath | undefined;
}

type Components = readonly number[];

function dotProduct(a: Components, b: Components): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] ?? 0) * (b[i] ?? 0);
  return sum;
}

function euclidean(a: Components, b: Components): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += ((a[i] ?? 0) - (b[i] ?? 0)) ** 2;
  return Math.sqrt(sum);
}

function cosine(a: Components, b: Components): number {
  // One root rounds less than two, and leaves a vector at exactly 0 from itself.
  const magnitudes = Math.sqrt(dotProduct(a, a) * dotProduct(b, b));
  if (magnitudes === 0) throw cosineOfZeroVector();
  return 1 - dotProduct(a, b) / magnitudes;
}

export const DISTANCES = { EUCLIDEAN: euclidean, COSINE: cosine, DOT_PRODUCT: dotProduct };

/** Infinite components can give NaN, which counts as the greatest distance or product. */
const compareDistances = (a: number, b: number): number =>
  a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));

/** Exact, nearest first, ties as they came. Skips documents without a vector of the same length. */
export function findNearest<Candidate extends Pick<Document, 'fields'>>(
  candidates: Iterable<Candidate>,
  nearest: Nearest,
  meter?: Meter,
): Candidate[] {
  const { field, vector, measure, limit, threshold, resultField } = nearest;
  // A larger dot product is nearer.
  const sign = measure === 'DOT_PRODUCT' ? -1 : 1;
  const best: { document: Candidate; distance: number }[] = [];
  const keepNearest = (): void => {
    best.sort((a, b) => sign * compareDistances(a.distance, b.distance));
    best.splice(limit);
  };
  for (const document of candidates) {
    const value = document.fields.at(field);
    if (!isKind(value, 'vector') || value.components.length !== vector.length) continue;
    if (meter) meter.vectors++;
    const distance = DISTANCES[measure](vector, value.components);
    if (threshold !== undefined && sign * compareDistances(distance, threshold) > 0) continue;
    if (best.push({ document, distance }) > 4 * limit) keepNearest();
  }
  keepNearest();
  if (resultField === undefined) return best.map(({ document }) => document);
  return best.map(({ document, distance }) => ({
    ...document,
    fields: document.fields.edited([[resultField, distance]]),
  }));
}
