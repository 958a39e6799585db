import { fieldFiltersOf } from '../../engine/query/filter';
import { splitPoints } from '../../engine/query/partition';
import { compileQuery, type Query } from '../../engine/query/query';
import * as errors from '../../model/errors/reads';
import { ROOT } from '../../model/path';
import { formatName, parseParentName } from '../../model/resource-name';
import { decodeConsistency } from '../codec/consistency';
import { PageTokens } from '../codec/paging';
import { decodeQuery } from '../codec/query';
import type { CallContext } from '../method';
import { readOn } from '../read-on';
import type * as wire from '../wire/firestore.generated';

/** Later pages read at the time of the first, so that together they make one partition. */
const TIME_AND_OFFSET = /^(\d{1,19}) (\d{1,9})$/;

type Refusal = [applies: boolean, subjectAndVerb: string];

function refuseFirst(refusals: readonly Refusal[]): void {
  const refusal = refusals.find(([applies]) => applies);
  if (refusal) throw errors.partitionRefuses(refusal[1]);
}

function checkPartitionable({ spec, scope }: Query): void {
  if (!scope.allDescendants) throw errors.partitionNeedsGroup();
  refuseFirst([
    [scope.parent !== ROOT, 'Ancestor queries are'],
    [spec.limit !== undefined, 'Query limit is'],
    [spec.offset > 0, 'Query offset is'],
    [spec.select !== undefined, 'Property masks are'],
    [spec.startAt !== undefined, 'Query start cursors are'],
    // The proto rules out the rest; their wording follows the recorded ones above.
    [spec.endAt !== undefined, 'Query end cursors are'],
    [fieldFiltersOf(spec.filter).length > 0, 'Query filters are'],
  ]);
}

/** Production looks for the index first, and says so if that is missing. */
function checkOrder({ spec, columns, descending }: Query): void {
  refuseFirst([
    [columns.length > 0 || descending, 'Orders other than __name__ ascending are'],
    [spec.nearest !== undefined, 'FindNearest is'],
  ]);
}

export async function partitionQuery(
  call: CallContext,
  request: wire.PartitionQueryRequest,
): Promise<wire.PartitionQueryResponse> {
  const parent = parseParentName(request.parent);
  const count = Number(request.partitionCount);
  if (count <= 0) throw errors.partitionCountNotPositive();
  if (request.pageSize < 0) throw errors.negativePageSize();
  if (!request.queryType) throw errors.partitionQueryMissing();
  // Nothing says that Enterprise edition's looser rules for queries hold here.
  const query = compileQuery(decodeQuery(request.queryType.value, parent, 'standard'), parent);
  checkPartitionable(query);

  const tokens = new PageTokens(request.parent, query.scope.collectionId, count);
  const position = tokens.decode(request.pageToken);
  const [, time, offset = '0'] = TIME_AND_OFFSET.exec(position ?? '') ?? [];
  if (position !== undefined && time === undefined) throw errors.unreadablePageToken();
  const consistency = time
    ? { kind: 'readTime' as const, time: BigInt(time) }
    : decodeConsistency(request.consistencySelector);

  return readOn(call, parent, query.scope, consistency, (view, { usage, indexes }) => {
    indexes.admit(query);
    checkOrder(query);
    const points = splitPoints(view.tables, query, count);
    const end = Number(offset) + (request.pageSize || points.length);
    const page = points.slice(Number(offset), end);
    usage.reads++;
    return {
      partitions: page.map((key) => ({
        values: [{ valueType: { kind: 'referenceValue', value: formatName(parent, key) } }],
        before: false,
      })),
      nextPageToken: tokens.encode(end < points.length ? `${view.time} ${end}` : undefined),
    };
  });
}
