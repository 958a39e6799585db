// Short spellings for the cases.
import assert from 'node:assert/strict';

export const MIB = 1024 * 1024;
export const database = 'projects/demo-test/databases/(default)';
export const parent = `${database}/documents`;
export const from = [{ collectionId: 'c' }];

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const keyed = (count, make) => Object.fromEntries(times(count, (n) => [`f${n}`, make(n)]));
export const nameOf = (id) => `${parent}/c/${id}`;
export const update = (id, fields, rest) => ({ update: { name: nameOf(id), fields }, ...rest });
/** Updates one field of the document `d`, `count` times. */
export const touches = (count, name, valueAt) =>
  times(count, (n) => update('d', { [name]: valueAt(n) }, { updateMask: { fieldPaths: [name] } }));

export async function endsWith(code, call, message = /^/) {
  const outcome = await call;
  assert.equal(outcome.code, code, outcome.details);
  assert.match(outcome.details, message);
  return outcome;
}

export async function http(emulator, path, body) {
  const response = await fetch(`${emulator.url}/v1/${path}`, body && { method: 'POST', body });
  return `${response.status} ${await response.text()}`;
}
