import { ask } from "../tables/ask.ts";

const MINUTE = 60_000;
const [HOUR, DAY, WEEK] = [60 * MINUTE, 1440 * MINUTE, 10_080 * MINUTE];
/** The API's weeks start on Monday, and 1970 began on a Thursday. */
const FIRST_MONDAY = 4 * DAY;
const FEWEST_BARS = 30;
const MOST_BARS = 100;

/** Each ends at the newest event, so that a contract which has gone quiet still has a chart. */
export const RANGES = { "1h": HOUR, "24h": DAY, "30d": 30 * DAY, All: Number.POSITIVE_INFINITY };

/** A bar is a whole number of the API's intervals. */
const STEPS = [
  ...[1, 5, 15].map((count) => ({ interval: "MINUTE", count, ms: count * MINUTE })),
  ...[1, 3, 6].map((count) => ({ interval: "HOUR", count, ms: count * HOUR })),
  { interval: "DAY", count: 1, ms: DAY },
  ...[1, 4, 52].map((count) => ({ interval: "WEEK", count, ms: count * WEEK })),
];

export interface Axis {
  readonly step: (typeof STEPS)[number];
  readonly start: number;
  readonly bars: number;
}

export interface TimeSeries extends Axis {
  /** For each table, its rows in each bar. */
  readonly tables: readonly { name: string; counts: readonly number[] }[];
}

export function chooseAxis(first: number, last: number, range: number): Axis {
  const span = Number.isFinite(range) ? range : last - first;
  const step = STEPS.find(({ ms }) => span / ms <= MOST_BARS) ?? (STEPS.at(-1) as Axis["step"]);
  const barOf = (time: number): number => Math.floor((time - FIRST_MONDAY) / step.ms);
  const wanted = Number.isFinite(range) ? Math.ceil(range / step.ms) : barOf(last) - barOf(first) + 1;
  const bars = Math.max(FEWEST_BARS, wanted);
  return { step, bars, start: (barOf(last) - bars + 1) * step.ms + FIRST_MONDAY };
}

type Ends = Record<string, { nodes: { _timestamp: string }[] }>;
type Groups = Record<string, { groups: { key: { _timestamp: string }; count: number }[] }>;

/** Null when the tables have no rows. */
export async function loadTimeSeries(
  path: string,
  names: readonly string[],
  range: number,
): Promise<TimeSeries | null> {
  if (names.length === 0) return null;
  const ends = names.flatMap((name, place) =>
    ["first", "last"].map((end) => `${end}${place}: ${name}(${end}: 1) { nodes { _timestamp } }`),
  );
  const times = Object.values(await ask<Ends>(path, `{ ${ends.join(" ")} }`)).flatMap(({ nodes }) =>
    nodes.map((node) => Date.parse(node._timestamp)),
  );
  if (times.length === 0) return null;

  const axis = chooseAxis(Math.min(...times), Math.max(...times), range);
  const { start, step, bars } = axis;
  const [from, to] = [start, start + bars * step.ms].map((time) => new Date(Math.max(0, time)).toISOString());
  const fields = names.map(
    (name, place) =>
      `table${place}: ${name}(where: { _timestamp: { gte: "${from}", lt: "${to}" } }) { groups(interval: ${step.interval}) { key { _timestamp } count } }`,
  );
  const data = await ask<Groups>(path, `{ ${fields.join(" ")} }`);
  const tables = names.map((name, place) => {
    const counts = new Array<number>(bars).fill(0);
    for (const { key, count } of data[`table${place}`]?.groups ?? []) {
      const bar = Math.floor((Date.parse(key._timestamp) - start) / step.ms);
      counts[bar] = (counts[bar] ?? 0) + count;
    }
    return { name, counts };
  });
  return { ...axis, tables };
}
