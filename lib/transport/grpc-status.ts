import { Metadata, status, type StatusObject } from '@grpc/grpc-js';
import type { FirestoreError } from '../model/errors/status';
import { encodeStatus } from '../service/codec/status';
import { Status } from '../service/wire/firestore.generated';

export function grpcStatus(error: FirestoreError | undefined): StatusObject {
  const metadata = new Metadata();
  if (!error) return { code: status.OK, details: '', metadata };
  const encoded = encodeStatus(error);
  if (encoded.details.length > 0) metadata.set('grpc-status-details-bin', Status.encode(encoded));
  return { code: status[error.status], details: encoded.message, metadata };
}

export const headerOf = (metadata: Metadata, name: string): string | undefined =>
  metadata.get(name)[0]?.toString();
