import {
  MAX_DOCUMENT_BYTES,
  MAX_INDEX_ENTRIES,
  MAX_REWRITTEN_BYTES,
  MAX_TRANSFORMS_PER_DOCUMENT,
} from '../limits';
import { failedPrecondition, FirestoreError, invalid, unsupported } from './status';

const withCommas = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const noDocumentToUpdate = (name: string) =>
  new FirestoreError('NOT_FOUND', `No document to update: ${name}`);
export const documentExists = (name: string) =>
  new FirestoreError('ALREADY_EXISTS', `Document already exists: ${name}`);
export const versionMismatch = (stored: bigint, required: bigint) =>
  failedPrecondition(
    `the stored version (${stored}) does not match the required base version (${required})`,
  );
export const documentTooLarge = (name: string, size: number) =>
  invalid(
    `Document '${name}' cannot be written because its size (${withCommas(size)} bytes) exceeds the maximum allowed size of ${withCommas(MAX_DOCUMENT_BYTES)} bytes.`,
  );
export const emptyWrite = () => invalid('empty write operation');
export const maskNotAllowed = (operation: string) =>
  invalid(`a ${operation} must not specify a document mask.`);
export const transformNotAllowed = (operation: string) =>
  invalid(`a ${operation} must not specify a update transform.`);
export const operandNotNumber = () => invalid('Input must be a number.');
export const overlappingTransforms = (field: string) =>
  invalid(`Cannot transform property ${field} and its nested property at the same time.`);
export const tooManyTransforms = () =>
  invalid(
    `cannot have more than ${MAX_TRANSFORMS_PER_DOCUMENT} field transforms on a single document`,
  );
export const documentWrittenTwice = () =>
  invalid('the same document cannot be written more than once in a single request');

/** What production said while it had such a limit. */
export const tooManyWrites = (limit: number) =>
  invalid(`maximum ${limit} writes allowed per request`);

/** As users report it. The rest is ours. */
export const tooManyIndexEntries = (path: string, entries: number) =>
  invalid(
    `too many index entries for entity /${path}\n\nIt would have ${withCommas(entries)}, and the limit is ${withCommas(MAX_INDEX_ENTRIES)}. Exempt its large arrays and maps in "fieldOverrides".`,
  );

/** Ours. */
export const tooMuchRewritten = () =>
  unsupported(
    `a commit whose repeated changes to the same documents or arrays rewrite more than ${MAX_REWRITTEN_BYTES / 2 ** 20} MiB. Merge them, or split the commit`,
  );

// Emulator.

export const badWriteSequence = (first: string, second: string) =>
  invalid(`Cannot ${first} then ${second} an entity in the same request.`);
const describeVersion = (version: bigint | undefined): string =>
  version === undefined
    ? 'null'
    : `VersionPrecondition{exactBaseVersion=${version}, maxBaseVersion=null}`;
export const differentVersions = (first: bigint | undefined, second: bigint) =>
  invalid(
    `Cannot collapse mutations with different version preconditions (${describeVersion(first)} and ${describeVersion(second)})`,
  );
export const transformUnset = () =>
  invalid('Operation type must be specified for field transformation.');
export const serverValueUnset = () =>
  invalid('ServerValue type must be specified for set_to_server_value transformation.');
export const noTransforms = () => invalid('The list of FieldTransform must not be empty.');
export const createdDocumentHasName = () => invalid('document.name must not be set');
