import type { Document } from '../../model/document';
import type { FieldMap } from '../../model/field-map';
import type { FieldPath } from '../../model/field-path';
import type { PathKey } from '../../model/path';
import type { Micros } from '../../model/time';
import type { Value } from '../../model/value';
import type { Transform } from './transform';

export type Precondition = { readonly exists: boolean } | { readonly updateTime: Micros };

export interface Update {
  readonly kind: 'update';
  readonly fields: FieldMap;
  /** Without one, `fields` replaces the document. */
  readonly mask: readonly FieldPath[] | undefined;
  readonly transforms: readonly Transform[];
}

export type Write = {
  readonly key: PathKey;
  readonly precondition?: Precondition | undefined;
} & (
  | Update
  | { readonly kind: 'delete' | 'verify' }
  // Brings a document back with the times that it had.
  | { readonly kind: 'put'; readonly document: Document }
);

/** What the client is told of a write. */
export interface WriteResult {
  readonly updateTime: Micros | undefined;
  readonly transformResults: readonly Value[];
}

/** Throws if a write may not leave its document with these fields. */
export type DocumentCheck = (write: Write, fields: FieldMap) => void;

export const usesServerTime = (write: Write): boolean =>
  write.kind === 'update' && write.transforms.some(({ kind }) => kind === 'serverTime');
