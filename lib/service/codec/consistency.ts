import type { Consistency } from '../../engine/database';
import type { Concurrency } from '../../engine/settings';
import type { View } from '../../engine/timeline';
import type { TransactionOptions } from '../../engine/transactions/transaction';
import { toExactMicros } from '../../model/time';
import type * as wire from '../wire/firestore.generated';
import { NO_BYTES } from '../wire/protobuf';

type Selector = wire.RunQueryRequest['consistencySelector'];

const CONCURRENCIES: Record<wire.TransactionOptions_ConcurrencyMode, Concurrency | undefined> = {
  OPTIMISTIC: 'optimistic',
  PESSIMISTIC: 'pessimistic',
  CONCURRENCY_MODE_UNSPECIFIED: undefined,
  UNRECOGNIZED: undefined,
};

export function decodeConsistency(selector: Selector): Consistency {
  switch (selector?.kind) {
    case undefined:
      return undefined;
    case 'readTime':
      return { kind: 'readTime', time: toExactMicros(selector.value) };
    case 'transaction':
      return { kind: 'transaction', id: selector.value };
    case 'newTransaction':
      return {
        kind: 'newTransaction',
        options: decodeTransactionOptions(selector.value, 'readOnly'),
      };
  }
}

export function decodeTransactionOptions(
  message: wire.TransactionOptions | undefined,
  byDefault: 'readOnly' | 'readWrite',
): TransactionOptions {
  const mode = message?.mode;
  if (mode?.kind === 'readWrite') {
    const { retryTransaction, concurrencyMode } = mode.value;
    const retryOf = retryTransaction.length > 0 ? retryTransaction : undefined;
    return { readOnly: false, concurrency: CONCURRENCIES[concurrencyMode], retryOf };
  }
  if (!mode && byDefault === 'readWrite') {
    return { readOnly: false, concurrency: undefined, retryOf: undefined };
  }
  const readTime = mode?.value.consistencySelector?.value;
  return { readOnly: true, readTime: readTime && toExactMicros(readTime) };
}

function* prepended<Item>(first: Item, rest: Iterable<Item>): Generator<Item> {
  yield first;
  yield* rest;
}

/** A read that began a transaction first sends its id, alone. `empty` is a response with no fields. */
export const afterTransactionId = <Response extends { transaction: Uint8Array }>(
  consistency: Consistency,
  { transactionId = NO_BYTES }: View,
  empty: Response,
  responses: Iterable<Response>,
): Iterable<Response> =>
  consistency?.kind === 'newTransaction'
    ? prepended({ ...empty, transaction: transactionId }, responses)
    : responses;
