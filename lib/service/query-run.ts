/** What RunQuery and RunAggregationQuery share: the index check, billing and explain. */
import type { Database } from '../engine/database';
import type { IndexPlan } from '../engine/indexes/catalog';
import { MissingIndexError } from '../engine/indexes/missing';
import type { Query } from '../engine/query/query';
import { stopwatch } from '../engine/real-time';
import { Meter, type Usage } from '../engine/usage';
import { noMatchingIndex } from '../model/errors/indexes';
import type { FieldPath } from '../model/field-path';
import { analysis, planOnly } from './codec/explain';
import type * as wire from './wire/firestore.generated';

interface Response {
  explainMetrics?: wire.ExplainMetrics;
}

export interface QueryRun<Message extends Response> {
  readonly query: Query;
  /** Undefined unless it is an aggregation. */
  readonly aggregated?: readonly FieldPath[];
  readonly explain: wire.ExplainOptions | undefined;
  /** A response with no fields. */
  readonly empty: Message;
  /** Starts the query. Gives at least one response. */
  readonly execute: (meter: Meter) => Iterable<Message>;
  readonly isResult: (response: Message) => boolean;
}

export function responsesOf<Message extends Response>(
  { indexes, usage }: Database,
  run: QueryRun<Message>,
): Iterable<Message> {
  const { query, aggregated, explain } = run;
  const isPlanOnly = explain?.analyze === false;
  let plan: IndexPlan;
  try {
    plan = indexes.admit(query, aggregated);
  } catch (error) {
    throw isPlanOnly && error instanceof MissingIndexError ? noMatchingIndex() : error;
  }
  if (isPlanOnly) {
    usage.reads++;
    return [{ ...run.empty, explainMetrics: planOnly(plan) }];
  }
  const elapsed = explain && stopwatch();
  const meter = new Meter(query, aggregated, explain !== undefined);
  const responses = billed(run.execute(meter), meter, usage);
  if (!elapsed) return responses;
  return analysed(responses, run, (results) => analysis(plan, meter, results, elapsed()));
}

function* billed<Message>(
  responses: Iterable<Message>,
  meter: Meter,
  usage: Usage,
): Generator<Message> {
  for (const response of responses) {
    meter.settle(usage);
    yield response;
  }
  meter.settle(usage);
}

/** The metrics ride on the last response. */
function* analysed<Message extends Response>(
  responses: Iterable<Message>,
  { empty, isResult }: QueryRun<Message>,
  metricsOf: (results: number) => wire.ExplainMetrics,
): Generator<Message> {
  let last: Message | undefined;
  let results = 0;
  for (const response of responses) {
    if (last) yield last;
    last = response;
    if (isResult(response)) results++;
  }
  yield { ...(last ?? empty), explainMetrics: metricsOf(results) };
}
