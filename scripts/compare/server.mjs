// Sends an operation to a server, and puts the answer in a form that two servers can share.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { DATABASE } from './data.mjs';
import { CURRENT_VERSION, targetOfWrite } from './writes.mjs';

const protos = dirname(createRequire(import.meta.url).resolve('google-proto-files/package.json'));
const { Firestore } = grpc.loadPackageDefinition(
  loadSync('google/firestore/v1/firestore.proto', {
    includeDirs: [protos],
    longs: String,
    enums: String,
    bytes: String,
  }),
).google.firestore.v1;

const DEADLINE_MS = 20_000;
const DAY_SECONDS = 24 * 60 * 60;
/** What a server timestamp becomes. No generated timestamp is anywhere near the present. */
const SERVER_TIME = { timestampValue: { seconds: '1000000000', nanos: 0 } };

/** Fills in the defaults that one server sends and the other leaves out. */
function normalValue(value) {
  if (value.mapValue) return { mapValue: { fields: normalFields(value.mapValue.fields) } };
  if (value.arrayValue) {
    return { arrayValue: { values: (value.arrayValue.values ?? []).map(normalValue) } };
  }
  if (value.geoPointValue) {
    return { geoPointValue: { latitude: 0, longitude: 0, ...value.geoPointValue } };
  }
  if (!value.timestampValue) return value;
  const { seconds = '0', nanos = 0 } = value.timestampValue;
  const isNow = Math.abs(seconds - Date.now() / 1000) < DAY_SECONDS;
  return isNow ? SERVER_TIME : { timestampValue: { seconds, nanos } };
}

const normalFields = (fields = {}) =>
  Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, normalValue(value)]));

const normalDocument = ({ name, fields, updateTime }) =>
  updateTime ? { name, fields: normalFields(fields) } : { name };

const byName = (a, b) => (a.name < b.name ? -1 : Number(a.name > b.name));

const compareTime = (time, earlier) =>
  time === undefined ? 'none' : isDeepStrictEqual(time, earlier) ? 'kept' : 'new';

/** The documents that an operation may change. */
function targetsOf({ method, request }) {
  switch (method) {
    case 'commit':
    case 'batchWrite':
      return [...new Set(request.writes?.map(targetOfWrite))].filter(Boolean);
    case 'createDocument':
      return [`${request.parent}/${request.collectionId}/${request.documentId}`];
    case 'updateDocument':
      return [request.document?.name];
    case 'deleteDocument':
      return [request.name];
    default:
      return [];
  }
}

export function connect(emulator) {
  const stub = new Firestore(emulator.host, grpc.credentials.createInsecure(), {
    'grpc.enable_http_proxy': 0,
  });
  const owner = new grpc.Metadata();
  owner.set('authorization', 'Bearer owner');

  function call(method, request) {
    const options = { deadline: Date.now() + DEADLINE_MS };
    if (stub[method].responseStream) return stub[method](request, owner, options).toArray();
    return new Promise((resolve, reject) => {
      stub[method](request, owner, options, (error, answer) =>
        error ? reject(error) : resolve(answer),
      );
    });
  }

  async function lookUp(names) {
    const absent = [grpc.status.NOT_FOUND, grpc.status.INVALID_ARGUMENT];
    const get = (name) =>
      call('getDocument', { name }).catch((error) => {
        if (absent.includes(error.code)) return { name };
        throw error;
      });
    return new Map((await Promise.all(names.map(get))).map((found) => [found.name, found]));
  }

  // Where a page ends is up to the server, so only the whole listing is compared.
  async function allPages(method, request, field) {
    const items = [];
    let pageToken;
    do {
      const page = await call(method, { ...request, pageToken });
      items.push(...(page[field] ?? []));
      pageToken = page.nextPageToken;
    } while (pageToken);
    return items;
  }

  async function resultOf(method, request, before) {
    const withVersion = (write, name) => {
      if (write.currentDocument?.updateTime !== CURRENT_VERSION) return write;
      const updateTime = before.get(name)?.updateTime ?? { seconds: '1' };
      return { ...write, currentDocument: { updateTime } };
    };
    switch (method) {
      case 'commit':
      case 'batchWrite': {
        const writes = request.writes?.map((write) => withVersion(write, targetOfWrite(write)));
        const { writeResults = [], status } = await call(method, { ...request, writes });
        return writeResults.map(({ updateTime, transformResults = [] }, index) => ({
          status: grpc.status[status?.[index].code ?? 0],
          updateTime: compareTime(updateTime, before.get(targetOfWrite(writes[index]))?.updateTime),
          transformResults: transformResults.map(normalValue),
        }));
      }
      case 'deleteDocument':
        return call(method, withVersion(request, request.name));
      case 'createDocument':
      case 'updateDocument':
      case 'getDocument':
        return normalDocument(await call(method, withVersion(request, request.document?.name)));
      case 'batchGetDocuments': {
        const answers = (await call(method, request)).filter((each) => each.found ?? each.missing);
        // The proto promises no order.
        return answers.map((a) => normalDocument(a.found ?? { name: a.missing })).sort(byName);
      }
      case 'listDocuments':
        return (await allPages(method, request, 'documents')).map(normalDocument);
      case 'listCollectionIds':
        return allPages(method, request, 'collectionIds');
      case 'runQuery':
        return (await call(method, request)).flatMap(({ document }) =>
          document ? [normalDocument(document)] : [],
        );
      case 'runAggregationQuery':
        return normalFields((await call(method, request))[0].result.aggregateFields);
    }
  }

  return {
    /** The status, any result, and for a write the documents as it left them. */
    async perform(operation) {
      const targets = targetsOf(operation);
      const before = await lookUp(targets);
      const answer = await resultOf(operation.method, operation.request, before).then(
        (result) => ({ status: 'OK', result }),
        (error) => {
          if (error.details === undefined) throw error;
          return { status: grpc.status[error.code], message: error.details };
        },
      );
      const written = [...(await lookUp(targets))].map(([name, document]) => ({
        ...normalDocument(document),
        unchanged: isDeepStrictEqual(normalDocument(document), normalDocument(before.get(name))),
        createTime: compareTime(document.createTime, before.get(name)?.createTime),
        updateTime: compareTime(document.updateTime, before.get(name)?.updateTime),
      }));
      return { ...answer, written };
    },
    /** Replaces documents, and deletes those without `fields`. */
    async put(documents) {
      const writes = documents.map(({ name, fields }) =>
        fields ? { update: { name, fields } } : { delete: name },
      );
      await call('commit', { database: DATABASE, writes });
    },
    reset: () => emulator.reset(),
    async stop() {
      stub.close();
      await emulator.stop();
    },
  };
}
