/** CreateDocument, UpdateDocument and DeleteDocument: each is a commit of one write. */
import { randomDocumentId } from '../../engine/write/random-id';
import type { Document } from '../../model/document';
import { createdDocumentHasName } from '../../model/errors/writes';
import { checkId } from '../../model/path';
import { parseDocumentName, parseParentName } from '../../model/resource-name';
import { decodeMask, encodeDocument } from '../codec/document';
import { decodeWrite } from '../codec/write';
import type { CallContext } from '../method';
import type * as wire from '../wire/firestore.generated';

async function commitOne(
  call: CallContext,
  documentName: string,
  write: Omit<wire.Write, 'updateTransforms'>,
): Promise<Document | undefined> {
  const name = parseDocumentName(documentName);
  const decoded = decodeWrite({ ...write, updateTransforms: [] }, name);
  const { changes } = await call.on(name, [name], (database) => database.commit([decoded], call));
  return changes[0]?.after;
}

export async function updateDocument(
  call: CallContext,
  request: wire.UpdateDocumentRequest,
): Promise<wire.Document> {
  const { document = { name: '', fields: new Map() }, updateMask, currentDocument } = request;
  const mask = decodeMask(request.mask);
  const written = await commitOne(call, document.name, {
    operation: { kind: 'update', value: document },
    updateMask,
    currentDocument,
  });
  if (!written) throw new Error('An update left no document.');
  return encodeDocument(written, parseDocumentName(document.name), mask);
}

export async function createDocument(
  call: CallContext,
  request: wire.CreateDocumentRequest,
): Promise<wire.Document> {
  const { parent, collectionId, document, mask } = request;
  const documentId = request.documentId || randomDocumentId();
  parseParentName(parent);
  checkId('Collection id', collectionId);
  checkId('Resource id', documentId);
  if (document?.name) throw createdDocumentHasName();
  const name = `${parent}/${collectionId}/${documentId}`;
  return updateDocument(call, {
    document: { name, fields: document?.fields ?? new Map<string, wire.Value>() },
    currentDocument: { conditionType: { kind: 'exists', value: false } },
    mask,
  });
}

export async function deleteDocument(
  call: CallContext,
  { name, currentDocument }: wire.DeleteDocumentRequest,
): Promise<wire.Empty> {
  await commitOne(call, name, { operation: { kind: 'delete', value: name }, currentDocument });
  return {};
}
