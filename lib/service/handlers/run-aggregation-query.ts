import { type Aggregation, compileAggregation, runAggregation } from '../../engine/query/aggregate';
import { aggregationQueryMissing, aggregationUnset } from '../../model/errors/queries';
import { parseParentName } from '../../model/resource-name';
import { toSecondsAndNanos } from '../../model/time';
import { afterTransactionId, decodeConsistency } from '../codec/consistency';
import { decodeField } from '../codec/filter';
import { decodeQuery } from '../codec/query';
import { encodeFields } from '../codec/value';
import type { CallContext } from '../method';
import { responsesOf } from '../query-run';
import { readOn } from '../read-on';
import type * as wire from '../wire/firestore.generated';
import { NO_BYTES } from '../wire/protobuf';

const EMPTY: wire.RunAggregationQueryResponse = { transaction: NO_BYTES };

function decodeAggregation(message: wire.StructuredAggregationQuery_Aggregation): Aggregation {
  const { alias, operator } = message;
  if (!operator) throw aggregationUnset();
  return operator.kind === 'count'
    ? { kind: 'count', alias, upTo: operator.value.upTo?.value }
    : { kind: operator.kind, alias, field: decodeField(operator.value.field) };
}

export function runAggregationQuery(
  call: CallContext,
  request: wire.RunAggregationQueryRequest,
): Promise<Iterable<wire.RunAggregationQueryResponse>> {
  const parent = parseParentName(request.parent);
  if (!request.queryType) throw aggregationQueryMissing();
  const { queryType, aggregations } = request.queryType.value;
  const { edition } = call.engine.database(parent).settings;
  const spec = decodeQuery(queryType?.value, parent, edition);
  call.record.setQuery(spec);
  const compiled = compileAggregation(spec, aggregations.map(decodeAggregation), parent);

  const consistency = decodeConsistency(request.consistencySelector);
  return readOn(call, parent, spec.scope, consistency, (view, database) => {
    const all = responsesOf(database, {
      query: compiled.query,
      aggregated: compiled.fields,
      explain: request.explainOptions,
      empty: EMPTY,
      execute(meter) {
        view.reads?.addQuery(compiled.query, view.tables);
        const values = runAggregation(view.tables, compiled, meter);
        const result = { aggregateFields: encodeFields(values, parent.projectId) };
        return [{ transaction: NO_BYTES, result, readTime: toSecondsAndNanos(view.time) }];
      },
      isResult: () => true,
    });
    return afterTransactionId(consistency, view, EMPTY, all);
  });
}
