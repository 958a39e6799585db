/** Production's limits, from its "Usage and limits" page, the protos and recorded answers. */

export const MAX_DOCUMENT_BYTES = 1_048_576;
export const MAX_STRING_BYTES = 1_048_487;
export const MAX_VALUE_DEPTH = 20;
export const MAX_VECTOR_DIMENSIONS = 2048;

export const MAX_ID_BYTES = 1500;
export const MAX_NAME_BYTES = 6 * 1024;
export const MAX_COLLECTION_DEPTH = 100;
export const MAX_FIELD_PATH_BYTES = 1500;

/** Documented as 10 MiB, enforced at 11. */
export const MAX_REQUEST_BYTES = 11 * 1024 * 1024;
export const MAX_TRANSFORMS_PER_DOCUMENT = 500;
export const MAX_INDEX_ENTRIES = 40_000;
/** Ours. A small commit could otherwise work through one large document for hours. */
export const MAX_REWRITTEN_BYTES = 512 * 1024 * 1024;

/** How much of a value a query sees. */
export const MAX_INDEXED_BYTES = 1500;
export const MAX_DISJUNCTIONS = 30;
export const MAX_NOT_IN_VALUES = 10;
export const MAX_INEQUALITY_FIELDS = 10;
export const MAX_QUERY_COMPONENTS = 100;
export const MAX_AGGREGATIONS = 5;
export const MAX_NEAREST_NEIGHBOURS = 1000;

export const MAX_PIPELINE_BYTES = 128 * 1024 * 1024;
export const MAX_SELECTED_FIELDS = 64;
/** Ours, with those of subqueries. Each stage calls the one before it, so they share the stack. */
export const MAX_PIPELINE_STAGES = 1000;
/** Ours, for the values that a pipeline builds, which are walked by recursion. */
export const MAX_BUILT_DEPTH = 200;

export const DEFAULT_PAGE_SIZE = 20;
export const MAX_PAGE_SIZE = 300;
export const MIN_PARTITION_DOCUMENTS = 128;

export const HISTORY_MS = 60 * 60 * 1000;
export const TRANSACTION_IDLE_MS = 60_000;
export const TRANSACTION_TOTAL_MS = 270_000;

export const MIN_INT64 = -(2n ** 63n);
export const MAX_INT64 = 2n ** 63n - 1n;

export const fitsInt64 = (value: bigint): boolean => value >= MIN_INT64 && value <= MAX_INT64;
