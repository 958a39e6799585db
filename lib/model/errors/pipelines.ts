import { MAX_FIELD_PATH_BYTES } from '../limits';
import { failedPrecondition, FirestoreError, invalid } from './status';

/** The last sentence is ours. */
export const needsEnterprise = (databaseId: string) =>
  failedPrecondition(
    `Pipeline Operations are only available for Firestore databases in Enterprise edition.\n\nPlease switch to an Enterprise edition database to take advantage of such functionality. In embedded-firestore, set the option edition: 'enterprise' for the database '${databaseId}'.`,
  );
/** The wording is from the Node SDK's reference. The code is a guess. */
export const needsAtomicity = () =>
  invalid(
    'The non-transactional DML operation was rejected because it was impossible to guarantee document-level atomicity.',
  );
/** Production reports this one function under another name. */
const reportedName = (name: string) => (name === 'equal_any' ? 'eq_any' : name);
export const wrongType = (name: string, wanted: string, given: string) =>
  invalid(`The function ${reportedName(name)}(...) requires \`${wanted}\` but got \`${given}\`.`);
export const notOneOfLiterals = (name: string, argument: string, literals: readonly string[]) =>
  invalid(
    `The argument '${argument}' for function '${name}' must be a literal of type string from the following list: [${literals.join(', ')}]`,
  );
export const emptyPath = (name: string) => invalid(`${name}(...) requires a non-empty path.`);
export const duplicateMapKey = (key: string) =>
  invalid(`map(...) constructor given duplicate key: ${key}`);
export const mapKeyNotString = (given: string) =>
  invalid(`map key must be of type STRING, given type is ${given}`);
export const selectTooWide = (most: number, given: number) =>
  invalid(`The 'select(...)' stage is limited to ${most} fields but this stage has ${given}.`);
export const fieldReferenceTooLong = (name: string) =>
  invalid(`The field reference '${name}' is longer than ${MAX_FIELD_PATH_BYTES} bytes.`);
export const reservedAlias = (stage: string, name: string) =>
  invalid(`Stage '${stage}': field name '${name}' is reserved.`);
export const metadataOverwritten = (stage: string, name: string) =>
  invalid(`Stage '${stage}': field name '${name}' is reserved and can not be overwritten.`);
export const overlappingAliases = (stage: string, field: string) =>
  invalid(
    `The request is invalid because the '${stage}(...)' stage is attempting to set a parent document and one of its child fields simultaneously. In this case the parent document reference of '${field}' overlaps with a child field already being configured in this stage.\n\nTo fix this issue, either set only the parent document reference, or explicitly set all the child fields individually.`,
  );

// Ours, around the words that a recording or the SDKs' tests show.

export const wrongArity = (callee: string, least: number, most: number, given: number) =>
  invalid(
    `${callee} takes [${least}..${most === Infinity ? '' : most}] argument(s), received ${given}.`,
  );
export const wrongArgument = (role: string, wanted: string, given: string) =>
  invalid(`Expected ${role} to be ${wanted}, but was ${given}.`);
export const unknownVariable = (name: string) => invalid(`Unknown variable '${name}'.`);
export const severalResults = () => invalid('Subpipeline returned multiple results.');
export const noCaseMatched = () =>
  invalid('switch_on(...): all switch cases evaluate to false, and there is no default.');
export const negativeArgument = (callee: string, role: string) =>
  invalid(`${callee}(...): ${role} must be non-negative.`);

// Ours.

export const cannotEvaluate = (name: string, problem: string) =>
  invalid(`${name}(...): ${problem}.`);
export const badStage = (stage: string, problem: string) =>
  invalid(`Stage '${stage}': ${problem}.`);
export const noStages = () => invalid('A pipeline needs at least one stage.');
export const autoCommitWithoutTransaction = () =>
  invalid('auto_commit_transaction needs transaction or new_transaction.');
export const tooManyStages = (most: number) =>
  invalid(`A pipeline may have at most ${most} stages, with those of its subqueries.`);
export const builtTooDeep = (most: number) =>
  invalid(`A pipeline may build rows at most ${most} levels deep.`);
export const outOfMemory = (limit: number) =>
  new FirestoreError(
    'RESOURCE_EXHAUSTED',
    `The pipeline needs more than its ${limit} bytes of memory. Filter, select or limit before the stages that hold documents.`,
  );
