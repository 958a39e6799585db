import { DIRECT, GOOGLE, startOurs, withContestants } from '../contestants.mjs';
import { fixtureOf, loadThroughSdk, topTen, topTenOf } from '../data.mjs';
import { check, interleaved, report, target, timed } from '../measure.mjs';

const LARGE = 100_000;
const SIZES = [1000, LARGE, 1_000_000];

const queries = (db, size, repeats) => () =>
  timed(async () => check(await topTen(db), topTenOf(size)), repeats);

async function loading({ [DIRECT]: ours, [GOOGLE]: google }) {
  const fixture = fixtureOf(LARGE);
  const afresh = (contestant, load) => async () => {
    await contestant.clear();
    const ms = await timed(load);
    check((await contestant.db.collection('items').count().get()).data().count, LARGE);
    return ms;
  };
  const ms = await interleaved(
    {
      'seed()': afresh(ours, () => ours.seed(fixture)),
      [`${GOOGLE}, by the SDK`]: afresh(google, () => loadThroughSdk(google.db, LARGE)),
    },
    { rounds: 7 },
  );
  report(`Loading ${LARGE} documents`, ms);
  target("seed(), of Google's", ms['seed()'] / ms[`${GOOGLE}, by the SDK`], 1 / 10);
}

async function querying(google) {
  const nameOf = (size) => `direct, ${size} documents`;
  const ours = [];
  const entries = { [`Google's, ${LARGE} documents`]: queries(google.db, LARGE, 1) };
  for (const size of SIZES) {
    ours.push(await startOurs('direct', fixtureOf(size)));
    entries[nameOf(size)] = queries(ours.at(-1).db, size, 40);
  }
  const firstMs = await interleaved(entries, { rounds: 1 });
  const ms = await interleaved(entries, { warmUps: 3, rounds: 11 });
  for (const each of ours) await each.stop();
  report('An equality filter, an order and limit 10', ms);
  target("of Google's", ms[nameOf(LARGE)] / ms[`Google's, ${LARGE} documents`], 1 / 100);
  target('1,000,000 documents, of 1,000', ms[nameOf(1_000_000)] / ms[nameOf(1000)], 1.5);
  const building = SIZES.map((size) => [
    nameOf(size),
    40 * (firstMs[nameOf(size)] - ms[nameOf(size)]),
  ]);
  report('The first such query also builds its index', Object.fromEntries(building.slice(1)));
}

export default function scale() {
  return withContestants([DIRECT, GOOGLE], async (contestants) => {
    await loading(contestants);
    await querying(contestants[GOOGLE]);
  });
}
