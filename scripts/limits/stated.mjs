// The stated limits that cost too much for `npm test`: each at the limit, and just past it.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { appendFileSync, cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readLog, writeLog } from '../support/export-log.mjs';
import {
  database,
  endsWith,
  from,
  http,
  keyed,
  MIB,
  parent,
  times,
  touches,
  update,
} from './parts.mjs';

const count = async (emulator) => Object.keys(await emulator.dump()).length;

/** `text`, which ends in a comment, is padded to the limit, and then given one byte more. */
async function checkFile({ emulator, file }, name, text, bytes, refusal) {
  const path = file(name, text);
  appendFileSync(path, Buffer.alloc(bytes - text.length, ' '));
  await emulator.seed(path);
  assert.ok((await count(emulator)) > 0);
  appendFileSync(path, ' ');
  await assert.rejects(emulator.seed(path), refusal);
}

/** A length-delimited field that the reader of exports does not know. */
function unknownField(bytes) {
  const length = bytes - 6;
  const varint = [0, 7, 14, 21].map(
    (shift) => ((length >> shift) & 0x7f) | (shift < 21 ? 0x80 : 0),
  );
  return Buffer.concat([Buffer.of(0xfa, 0x07, ...varint), Buffer.alloc(length)]);
}

export const STATED = {
  'a JSON file of 256 MiB': {
    heapMiB: 1024,
    run(given) {
      const documents = times(26_000, (n) => `"c/d${n}":{"text":"${'x'.repeat(10_000)}"}`);
      return checkFile(given, 'f.json', `{${documents}}//`, 256 * MIB, /limit of 256 MiB/);
    },
  },
  'an upload of 256 MiB to the web page': {
    heapMiB: 1024,
    async run({ emulator }) {
      const query = 'projectId=demo-test&databaseId=(default)&fileName=f.json';
      const upload = async (bytes) => {
        const body = Buffer.alloc(bytes, ' ');
        body.write('{"c/d":{}}');
        const response = await fetch(`${emulator.url}/ui/api/upload?${query}`, {
          method: 'POST',
          body,
        });
        return response.text();
      };
      assert.equal(await upload(256 * MIB), '{"count":1}');
      assert.match(await upload(256 * MIB + 1), /limit of 256 MiB/);
    },
  },
  'a YAML file of 8 MiB': {
    heapMiB: 1024,
    run(given) {
      const text = times(60_000, (n) => `c/d${n}:\n  n: ${n}\n  text: ${'x'.repeat(100)}\n`).join(
        '',
      );
      return checkFile(given, 'f.yaml', `${text}#`, 8 * MIB, /limit of 8 MiB/);
    },
  },
  'a YAML file of 32 MiB with its aliases written out': {
    async run({ emulator, file }) {
      const first = `c/first: &a { text: ${'x'.repeat(MIB / 8 - 100)} }\n`;
      const copies = (n) => file('f.yaml', first + times(n - 1, (id) => `c/d${id}: *a\n`).join(''));
      await emulator.seed(copies(256));
      await assert.rejects(emulator.seed(copies(257)), /limit of 32 MiB/);
    },
  },
  'a line of 64 MiB': {
    run: (given) => checkFile(given, 'f.ndjson', '{"c/d":{}}//', 64 * MIB, /limit of 64 MiB/),
  },
  'a record of 64 MiB in an export': {
    async run({ emulator, folder }) {
      const source = join(folder, 'export');
      cpSync(new URL('../../__tests__/data/named-export', import.meta.url), source, {
        recursive: true,
      });
      const output = join(source, 'all_namespaces/all_kinds/output-0');
      const [first, ...rest] = readLog(readFileSync(output));
      const seedWith = (bytes) => {
        const record = Buffer.concat([first, unknownField(bytes - first.length)]);
        writeFileSync(output, writeLog([record, ...rest]));
        return emulator.seed(source);
      };
      await seedWith(64 * MIB);
      await assert.rejects(seedWith(64 * MIB + 1), /limit of 64 MiB/);
    },
  },
  'a REST body of 11 MiB': {
    async run({ emulator }) {
      const send = (bytes) => http(emulator, `${parent}:commit`, '{}'.padEnd(bytes));
      assert.match(await send(11 * MIB), /^200/);
      assert.match(await send(11 * MIB + 1), /^400.*exceeds the limit/);
    },
  },
  'a REST body of 1,500,000 values': {
    async run({ emulator }) {
      const body = (values) => `{"mask":{"fieldPaths":[${times(values - 3, () => '"a"')}]}}`;
      const send = (values) => http(emulator, `${parent}:batchGet`, body(values));
      assert.match(await send(1_500_000), /^200/);
      assert.match(await send(1_500_001), /^400.*over 1500000 values/);
    },
  },
  '10,000 requests on a stream that is not read': {
    async run({ client }) {
      const send = async (requests) => {
        const call = client.open('Write');
        for (let n = 0; n < requests; n++) call.send({ database });
        await once(call.stream.end(), 'finish');
        return call.outcome();
      };
      // The channel itself takes the first few answers.
      await endsWith('OK', send(10_000));
      await endsWith('RESOURCE_EXHAUSTED', send(10_200));
    },
  },
  '512 MiB of repeated updates in a commit': {
    async run({ client }) {
      // 1 MiB less a little, in many fields, so that each update has much to copy.
      const create = update(
        'd',
        keyed(120_000, () => ({ nullValue: 0 })),
      );
      const bytes = Object.keys(create.update.fields).reduce(
        (sum, name) => sum + name.length + 2,
        0,
      );
      const most = Math.floor((512 * MIB) / bytes);
      const flag = (n) => ({ booleanValue: n % 2 === 0 });
      const commit = (count) =>
        client.call('Commit', { database, writes: [create, ...touches(count, 'f0', flag)] });
      await endsWith('OK', commit(most));
      await endsWith('UNIMPLEMENTED', commit(most + 1), /more than 512 MiB/);
      await endsWith('UNIMPLEMENTED', commit(50_000), /more than 512 MiB/);
    },
  },
  '512 MiB of repeated array transforms in a commit': {
    async run({ client }) {
      const a = { arrayValue: { values: times(1024, () => ({ stringValue: 'x'.repeat(511) })) } };
      const remove = { fieldPath: 'a', removeAllFromArray: { values: [{ integerValue: 1 }] } };
      const commit = (...counts) => {
        const writes = counts.map((count, id) =>
          update(id, { a }, { updateTransforms: Array(count).fill(remove) }),
        );
        return client.call('Commit', { database, writes });
      };
      // The first transform of each array is no repeat.
      await endsWith('OK', commit(500, 500, 27));
      await endsWith('UNIMPLEMENTED', commit(500, 500, 28), /more than 512 MiB/);
    },
  },
  '10,000 failed transactions remembered': {
    async run({ client }) {
      const fail = async () => {
        const { transaction } = await client.ask('BeginTransaction', { database });
        await client.ask('Rollback', { database, transaction });
        return { database, transaction };
      };
      const first = await fail();
      for (let n = 1; n < 10_000; n++) await fail();
      await endsWith('OK', client.call('Rollback', first));
      await fail();
      await endsWith('ABORTED', client.call('Rollback', first), /no longer valid/);
    },
  },
  '1,000 unread results of different moments, on disk': {
    options: { store: 'disk', seed: { c: times(200, (id) => ({ id })) } },
    async run({ client }) {
      const calls = [];
      for (let n = 0; n <= 1000; n++) {
        const call = client.open('RunQuery');
        call.send({ parent, structuredQuery: { from } });
        calls.push(call);
        await once(call.stream, 'metadata');
        await client.ask('Commit', { database, writes: [update(0, { n: { integerValue: n } })] });
      }
      await endsWith('FAILED_PRECONDITION', calls.pop().outcome(), /too many streams are unread/);
      assert.equal((await endsWith('OK', calls.pop().outcome())).replies.length, 200);
      for (const { stream } of calls) stream.cancel();
    },
  },
  '10,000 documents counted and 20 snapshots kept by the web page': {
    options: { seed: { c: times(10_000, (id) => ({ id })) } },
    async run({ emulator }) {
      const ask = async (name, request) => {
        const body = JSON.stringify({
          projectId: 'demo-test',
          databaseId: '(default)',
          ...request,
        });
        return (await fetch(`${emulator.url}/ui/api/${name}`, { method: 'POST', body })).json();
      };
      assert.deepEqual(await ask('count', { path: 'c' }), { count: 10_000, hasMore: false });
      await emulator.seed({ 'c/more': {} });
      assert.deepEqual(await ask('count', { path: 'c' }), { count: 10_000, hasMore: true });
      for (let n = 0; n < 20; n++) assert.deepEqual(await ask('takeSnapshot', { name: '' }), {});
      assert.match((await ask('takeSnapshot', { name: '' })).error.message, /up to 20/);
    },
  },
  '5,000 expired documents in one commit': {
    options: {
      now: new Date(0),
      indexes: {
        fieldOverrides: [{ collectionGroup: 'c', fieldPath: 't', ttl: true, indexes: [] }],
      },
    },
    async run({ emulator }) {
      for (const documents of [5000, 5001]) {
        await emulator.reset();
        await emulator.seed({ c: times(documents, (id) => ({ id, t: new Date(1) })) });
        await emulator.clock.advance(1);
        assert.deepEqual([await count(emulator), (await emulator.usage()).deletes], [0, documents]);
      }
    },
  },
};
