import {
  BRIDGE,
  CONTESTANTS,
  FLOOR,
  forEach,
  GOOGLE,
  NPM_PEER,
  SDK_ALONE,
  startOurs,
  withContestants,
} from '../contestants.mjs';
import {
  fieldsOf,
  fixtureOf,
  idOf,
  increment,
  loadThroughSdk,
  topTen,
  topTenOf,
} from '../data.mjs';
import { check, interleaved, report, target, timed } from '../measure.mjs';

const SMALL = 1000;
const LARGE = 100_000;
const nameOf = (size) => `direct, ${size} documents`;

async function oneTest(db, size, backToFixture, checkQuery = check) {
  await backToFixture();
  await db.doc('items/new').set(fieldsOf(size));
  checkQuery(await topTen(db), [size, ...topTenOf(size).slice(0, -1)]);
  check(await increment(db, db.doc(`items/${idOf(0)}`)), 0);
}

async function tests(ours, { [SDK_ALONE]: alone, ...peers }) {
  const entries = forEach(peers, ({ db, clear }) => () => {
    const reload = async () => {
      await clear();
      await loadThroughSdk(db, SMALL);
    };
    return timed(() => oneTest(db, SMALL, reload));
  });
  for (const [size, { db, reset }] of ours) {
    entries[nameOf(size)] = () => timed(() => oneTest(db, size, reset), 20);
  }
  const nothing = () => undefined;
  entries[SDK_ALONE] = () => timed(() => oneTest(alone.db, SMALL, nothing, nothing), 20);
  const ms = await interleaved(entries, { warmUps: 5, rounds: 11 });
  report(
    `One test: back to the fixture (of ${SMALL} documents), a write, a query, a transaction`,
    ms,
  );
  target("of Google's", ms[nameOf(SMALL)] / ms[GOOGLE], 1 / 20);
  target('100,000 documents, of 1,000', ms[nameOf(LARGE)] / ms[nameOf(SMALL)], 1.5);
}

async function furtherEmulators(ours) {
  const lifetime = (start) => () =>
    timed(async () => {
      const { db, stop } = await start();
      check((await db.doc(`items/${idOf(0)}`).get()).get('n'), 0);
      await stop();
    }, 10);
  const entries = { [FLOOR]: lifetime(CONTESTANTS[FLOOR]) };
  for (const [size, emulator] of ours) {
    const snapshot = await emulator.snapshot();
    entries[nameOf(size)] = lifetime(() => startOurs('direct', snapshot));
  }
  const ms = await interleaved(entries, { warmUps: 3, rounds: 15 });
  report('A further emulator from a snapshot, with a client, one read and stop()', ms);
  for (const [size] of ours)
    target(`${size} documents, of the floor`, ms[nameOf(size)] / ms[FLOOR], 1.5);
}

export default async function isolation() {
  const ours = new Map();
  for (const size of [SMALL, LARGE]) ours.set(size, await startOurs('direct', fixtureOf(size)));
  await withContestants([GOOGLE, NPM_PEER, BRIDGE, SDK_ALONE], (peers) => tests(ours, peers));
  await furtherEmulators(ours);
  for (const { stop } of ours.values()) await stop();
}
