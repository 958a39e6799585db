import * as engine from '../../engine/query/execute';
import { compileQuery } from '../../engine/query/query';
import type { Meter } from '../../engine/usage';
import type { Document } from '../../model/document';
import { queryMissing } from '../../model/errors/queries';
import { parseParentName } from '../../model/resource-name';
import { type Micros, toSecondsAndNanos } from '../../model/time';
import { afterTransactionId, decodeConsistency } from '../codec/consistency';
import { encodeDocument } from '../codec/document';
import { decodeQuery } from '../codec/query';
import type { CallContext } from '../method';
import { responsesOf } from '../query-run';
import { readOn } from '../read-on';
import type * as wire from '../wire/firestore.generated';
import { NO_BYTES } from '../wire/protobuf';

const EMPTY: wire.RunQueryResponse = { transaction: NO_BYTES, skippedResults: 0 };

/** Production never sends `done`, and sends a bare read time only if there is nothing else. */
function* responses(
  { skipped, documents }: engine.QueryResult,
  time: Micros,
  meter: Meter,
  encode: (document: Document) => wire.Document,
): Generator<wire.RunQueryResponse> {
  const readTime = toSecondsAndNanos(time);
  meter.documents += skipped;
  if (skipped > 0) yield { transaction: NO_BYTES, skippedResults: skipped, readTime };
  for (const document of documents) {
    meter.documents++;
    yield { transaction: NO_BYTES, skippedResults: 0, readTime, document: encode(document) };
  }
  if (meter.documents === 0) yield { transaction: NO_BYTES, skippedResults: 0, readTime };
}

export function runQuery(
  call: CallContext,
  request: wire.RunQueryRequest,
): Promise<Iterable<wire.RunQueryResponse>> {
  const parent = parseParentName(request.parent);
  if (!request.queryType) throw queryMissing();
  const { edition } = call.engine.database(parent).settings;
  const spec = decodeQuery(request.queryType.value, parent, edition);
  call.record.setQuery(spec);
  const query = compileQuery(spec, parent);
  const encode = (document: Document): wire.Document =>
    encodeDocument(document, parent, spec.select);
  const consistency = decodeConsistency(request.consistencySelector);
  return readOn(call, parent, query.scope, consistency, (view, database) => {
    const all = responsesOf(database, {
      query,
      explain: request.explainOptions,
      empty: EMPTY,
      execute(meter) {
        call.hold(database);
        view.reads?.addQuery(query, view.tables);
        return responses(engine.runQuery(view.tables, query, meter), view.time, meter, encode);
      },
      isResult: ({ document }) => document !== undefined,
    });
    return afterTransactionId(consistency, view, EMPTY, all);
  });
}
