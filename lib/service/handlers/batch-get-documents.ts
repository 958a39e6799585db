import type { Document } from '../../model/document';
import type { PathKey } from '../../model/path';
import { type DatabaseName, formatName, parseDatabaseName } from '../../model/resource-name';
import { type Micros, toSecondsAndNanos } from '../../model/time';
import { afterTransactionId, decodeConsistency } from '../codec/consistency';
import { decodeDocumentName, decodeMask, encodeDocument, type Projection } from '../codec/document';
import type { CallContext } from '../method';
import { readOn } from '../read-on';
import type * as wire from '../wire/firestore.generated';
import { NO_BYTES } from '../wire/protobuf';

interface Lookup {
  readonly key: PathKey;
  readonly document: Document | undefined;
}

const EMPTY: wire.BatchGetDocumentsResponse = { transaction: NO_BYTES };

function* responses(
  lookups: readonly Lookup[],
  time: Micros,
  name: DatabaseName,
  mask: Projection,
): Generator<wire.BatchGetDocumentsResponse> {
  const readTime = toSecondsAndNanos(time);
  for (const { key, document } of lookups) {
    yield {
      result: document
        ? { kind: 'found', value: encodeDocument(document, name, mask) }
        : { kind: 'missing', value: formatName(name, key) },
      transaction: NO_BYTES,
      readTime,
    };
  }
}

export function batchGetDocuments(
  call: CallContext,
  request: wire.BatchGetDocumentsRequest,
): Promise<Iterable<wire.BatchGetDocumentsResponse>> {
  const name = parseDatabaseName(request.database);
  const keys = [...new Set(request.documents.map((each) => decodeDocumentName(each, name)))];
  const mask = decodeMask(request.mask);
  const consistency = decodeConsistency(request.consistencySelector);
  const subject = keys.map((key) => ({ key }));
  return readOn(call, name, subject, consistency, (view, { usage }) => {
    for (const key of keys) view.reads?.addKey(key);
    usage.reads += keys.length;
    const lookups = keys.map((key) => ({ key, document: view.tables.get(key) }));
    return afterTransactionId(consistency, view, EMPTY, responses(lookups, view.time, name, mask));
  });
}
