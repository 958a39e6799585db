import {
  CONTESTANTS,
  DIRECT,
  FLOOR,
  forEach,
  SDK_ALONE,
  SOCKET,
  withContestants,
} from '../contestants.mjs';
import { fieldsOf, idOf, increment, loadThroughSdk, topTen, topTenOf } from '../data.mjs';
import { check, interleaved, report, target, timed } from '../measure.mjs';

const DOCUMENTS = 1000;
const CALLS_PER_ROUND = 40;

const isCanned = (name) => name === FLOOR || name === SDK_ALONE;

/** Each takes a contestant, and gives the call to repeat. */
const CALLS = {
  set({ db }) {
    let n = 0;
    return () => db.doc(`written/${idOf(n % DOCUMENTS)}`).set(fieldsOf(n++));
  },
  get:
    ({ db }) =>
    async () =>
      check((await db.doc(`items/${idOf(0)}`).get()).get('name'), fieldsOf(0).name),
  transaction({ db }, name) {
    let visits = 0;
    return async () =>
      check(await increment(db, db.doc(`items/${idOf(0)}`)), isCanned(name) ? 0 : visits++);
  },
  'top-10 query':
    ({ db }) =>
    async () =>
      check(await topTen(db), topTenOf(DOCUMENTS)),
};

export default function calls() {
  return withContestants(Object.keys(CONTESTANTS), async (contestants) => {
    for (const [name, { db }] of Object.entries(contestants)) {
      if (!isCanned(name)) await loadThroughSdk(db, DOCUMENTS);
    }
    for (const [title, prepare] of Object.entries(CALLS)) {
      const entries = forEach(
        forEach(contestants, prepare),
        (call) => () => timed(call, CALLS_PER_ROUND),
      );
      const ms = await interleaved(entries, { warmUps: 10, rounds: 21 });
      report(`One ${title}, on ${DOCUMENTS} documents`, ms);
      target('socket, of the floor', ms[SOCKET] / ms[FLOOR], 1.15);
      target('direct, of the floor', ms[DIRECT] / ms[FLOOR], 0.75);
    }
  });
}
