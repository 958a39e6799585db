import { NO_FILTER } from '../../engine/query/filter';
import type { Nearest } from '../../engine/query/nearest';
import type { Cursor, Order, QuerySpec } from '../../engine/query/spec';
import type { Edition } from '../../engine/settings';
import * as errors from '../../model/errors/queries';
import { fieldPathOf } from '../../model/field-path';
import { checkResultName } from '../../model/field-rules';
import { MAX_ID_BYTES, MAX_NEAREST_NEIGHBOURS } from '../../model/limits';
import { checkId, type PathKey } from '../../model/path';
import type { ResourceName } from '../../model/resource-name';
import type { Scope } from '../../model/scope';
import { isLongerThan } from '../../model/text';
import { isKind } from '../../model/value';
import type * as wire from '../wire/firestore.generated';
import { decodeField, decodeFilter } from './filter';
import { decodeValue, decodeValues } from './value';

export function decodeQuery(
  message: wire.StructuredQuery | undefined,
  parent: ResourceName,
  edition: Edition,
): QuerySpec {
  const { projectId } = parent;
  const [from, another] = message?.from ?? [];
  if (another) throw errors.severalCollections();
  return {
    scope: decodeScope(parent.key, from?.collectionId ?? '', from?.allDescendants ?? false),
    filter: message?.where ? decodeFilter(message.where, projectId) : NO_FILTER,
    orderBy: message?.orderBy.map(decodeOrder) ?? [],
    startAt: decodeCursor(message?.startAt, projectId),
    endAt: decodeCursor(message?.endAt, projectId),
    offset: message?.offset ?? 0,
    limit: message?.limit?.value,
    // An empty list selects no field, although the proto says that it selects all.
    select: message?.select?.fields.map(decodeField),
    nearest: message?.findNearest && decodeNearest(message.findNearest, projectId),
    edition,
  };
}

export function decodeScope(parent: PathKey, collectionId: string, allDescendants: boolean): Scope {
  if (collectionId === '') return { parent, collectionId: undefined, allDescendants };
  if (isLongerThan(collectionId, MAX_ID_BYTES)) throw errors.queryKindTooLong();
  checkId('Collection id', collectionId);
  return { parent, collectionId, allDescendants };
}

function decodeOrder({ field, direction }: wire.StructuredQuery_Order): Order {
  if (direction === 'UNRECOGNIZED') throw errors.unknownDirection();
  return { field: decodeField(field), descending: direction === 'DESCENDING' };
}

function decodeCursor(message: wire.Cursor | undefined, projectId: string): Cursor | undefined {
  if (!message) return undefined;
  return { values: decodeValues(message.values, projectId), before: message.before };
}

function decodeNearest(message: wire.StructuredQuery_FindNearest, projectId: string): Nearest {
  const field = decodeField(message.vectorField);
  const vector = decodeValue(message.queryVector, projectId);
  if (!isKind(vector, 'vector')) throw errors.queryVectorNotVector();
  const measure = message.distanceMeasure;
  if (measure === 'DISTANCE_MEASURE_UNSPECIFIED' || measure === 'UNRECOGNIZED') {
    throw errors.unknownDistanceMeasure();
  }
  const limit = message.limit?.value ?? 0;
  if (limit < 1 || limit > MAX_NEAREST_NEIGHBOURS) throw errors.badNearestLimit();
  const threshold = message.distanceThreshold?.value;
  if (!Number.isFinite(threshold ?? 0)) throw errors.thresholdNotFinite();
  // A top-level name, dots and all.
  const name = message.distanceResultField;
  if (name) checkResultName('distanceResultField.property.name', name);
  const resultField = name ? fieldPathOf([name]) : undefined;
  return { field, vector: vector.components, measure, limit, threshold, resultField };
}
