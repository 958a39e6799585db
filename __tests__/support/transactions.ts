/** Transactions and writes through the raw client, on documents with one integer field, `n`. */
import { status } from '@grpc/grpc-js';
import type { Message, RawClient } from './raw';
import { delimited } from './wire';

export type Numbers = Record<string, number | null>;

export const refusal = (code: keyof typeof status, details: string) => ({
  code: status[code],
  details,
});

export const LOST = refusal(
  'ABORTED',
  'Aborted due to cross-transaction contention. This occurs when multiple transactions attempt to access the same data, requiring Firestore to abort at least one in order to enforce serializability.',
);
export const TIMED_OUT = refusal(
  'ABORTED',
  'Too much contention on these documents. Please try again.',
);
export const ENDED = refusal(
  'ABORTED',
  'The referenced transaction has expired or is no longer valid.',
);

export const pathIn = (name: string) => name.slice(name.indexOf('/documents/') + 11);
export const numberIn = (document: Message) => Number(document.fields.n.integerValue);

export interface Shape {
  collection?: string;
  isGroup?: boolean;
  where?: readonly [op: string, n: number];
  order?: 'ASCENDING' | 'DESCENDING';
  offset?: number;
  limit?: number;
}

export function queryOf({ collection = 'c', isGroup, where, order, offset, limit }: Shape = {}) {
  const field = { fieldPath: 'n' };
  return {
    from: [{ collectionId: collection, allDescendants: isGroup }],
    where: where && { fieldFilter: { field, op: where[0], value: { integerValue: where[1] } } },
    orderBy: order && [{ field, direction: order }],
    offset,
    limit: limit === undefined ? undefined : { value: limit },
  };
}

/** Null deletes. */
export const writesOf = (raw: RawClient, numbers: Numbers): Message[] =>
  Object.entries(numbers).map(([path, n]) =>
    n === null
      ? { delete: raw.name(path) }
      : { update: { name: raw.name(path), fields: { n: { integerValue: n } } } },
  );

/** Calls that all carry `selector`: a transaction, a read time or nothing. */
export function callsWith(raw: RawClient, selector: Message = {}) {
  const { database, root: parent } = raw;
  return {
    id: selector.transaction,
    async get(path: string): Promise<number | null> {
      const request = { database, documents: [raw.name(path)], ...selector };
      const { found } = (await raw.call('BatchGetDocuments', request)).at(-1);
      return found ? numberIn(found) : null;
    },
    async query(shape?: Shape): Promise<[path: string, n: number][]> {
      const request = { parent, structuredQuery: queryOf(shape), ...selector };
      return (await raw.call('RunQuery', request)).flatMap(({ document }: Message) =>
        document ? [[pathIn(document.name), numberIn(document)]] : [],
      );
    },
    async count(shape?: Shape): Promise<number> {
      const structuredAggregationQuery = {
        structuredQuery: queryOf(shape),
        aggregations: [{ count: {} }],
      };
      const request = { parent, structuredAggregationQuery, ...selector };
      const { result } = (await raw.call('RunAggregationQuery', request)).at(-1);
      return Number(result.aggregateFields.field_1.integerValue);
    },
    commit: (numbers: Numbers = {}) =>
      raw.call('Commit', { database, writes: writesOf(raw, numbers), ...selector }),
    rollBack: () => raw.call('Rollback', { database, ...selector }),
  };
}

export type Calls = ReturnType<typeof callsWith>;

export const begin = async (raw: RawClient, options?: Message): Promise<Calls> =>
  callsWith(raw, await raw.call('BeginTransaction', { database: raw.database, options }));

export const retry = (raw: RawClient, { id }: Calls) =>
  begin(raw, { readWrite: { retryTransaction: id } });

/** A channel keeps its order, so after two round trips an earlier call is answered or queued. */
export async function isWaiting(raw: RawClient, call: Promise<unknown>): Promise<boolean> {
  let waits = true;
  const settle = () => (waits = false);
  call.then(settle, settle);
  for (let trip = 0; trip < 2; trip++) await raw.call('Commit', { database: raw.database });
  return waits;
}

/** Sends a request whose `writes` also verify that a document exists, which the public proto cannot say. */
export function withVerify(serialize: (request: Message) => Buffer, writesField: number) {
  const mustExist = delimited(4, Buffer.from([8, 1]));
  return ({ verify, ...request }: Message) => {
    if (!verify) return serialize(request);
    const write = delimited(writesField, delimited(5, verify), mustExist);
    return Buffer.concat([serialize(request), write]);
  };
}
