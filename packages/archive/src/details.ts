import { deflateSync, inflateSync } from "node:zlib";
import type { Anchored, BlockDetails, NodeLookups, TransactionDetails } from "@forc-index/chain";
import type { Sql } from "@forc-index/postgres";
import { ARCHIVE_VERSION, checkArchiveVersion, type PlacedTransaction } from "./chunk.ts";
import { addPartitions } from "./partitions.ts";
import { readChainHead } from "./reading.ts";

// Few indexers want inputs, outputs, fees and headers, so the follower leaves them out. Each is asked of the node when
// a slice first needs it, and kept for all.

export interface DetailsReading {
  readonly sql: Sql;
  readonly chain: number;
  readonly node: NodeLookups | undefined;
}

export interface DetailedTransaction extends PlacedTransaction {
  /** There with `transactions = true`, if the indexer has a use for it. */
  readonly details?: TransactionDetails;
}

interface Key {
  readonly height: number;
  readonly place: number;
}

const HEADER = -1;

/** `keys` are in chain order, so that two workers who store the same ones cannot deadlock. */
async function readThrough<Wanted extends Key, Details>(
  { sql, chain, node }: DetailsReading,
  keys: readonly Wanted[],
  ask: (node: NodeLookups, missing: readonly Wanted[], anchored: Anchored) => Promise<(Details | undefined)[]>,
): Promise<Details[]> {
  if (keys.length === 0) return [];
  const columnsOf = (some: readonly Key[]) =>
    sql`${some.map(({ height }) => height)}::int[], ${some.map(({ place }) => place)}::int[]`;
  const rows = await sql<{ data: Buffer | null }[]>`
    select (select data from forc_index.archive_details d where chain = ${chain} and d.height = wanted.height and d.place = wanted.place)
    from unnest(${columnsOf(keys)}) with ordinality wanted (height, place, position) order by position`;
  const missing = keys.filter((_, at) => !rows[at]?.data);
  let fetched: (Details | undefined)[] = [];
  if (missing.length > 0) {
    if (!node) throw new Error("The indexer needs the network's node, and this worker was not given it.");
    fetched = await ask(node, missing, {
      anchor: await readChainHead(sql, chain),
      signal: new AbortController().signal,
    });
    const lacked = missing[fetched.indexOf(undefined)];
    if (lacked)
      throw new Error(`The indexer needs block ${lacked.height} from a node, and none of this network's has it.`);
    const stored = fetched.map((each) =>
      Buffer.concat([Buffer.of(ARCHIVE_VERSION), deflateSync(JSON.stringify(each), { level: 1 })]),
    );
    await addPartitions(sql, "archive_details", { from: missing[0]?.height ?? 0, to: missing.at(-1)?.height ?? 0 });
    await sql`
      insert into forc_index.archive_details (chain, height, place, data)
      select ${chain}, * from unnest(${columnsOf(missing)}, ${stored}::bytea[]) on conflict do nothing`;
  }
  let next = 0;
  return rows.map(({ data }) => {
    if (!data) return fetched[next++];
    checkArchiveVersion(data);
    return JSON.parse(inflateSync(data.subarray(1)).toString());
  });
}

/** One for each height. They must be in order. */
export function readBlockDetails(reading: DetailsReading, heights: readonly number[]): Promise<BlockDetails[]> {
  const keys = heights.map((height) => ({ height, place: HEADER }));
  return readThrough(reading, keys, (node, missing, anchored) =>
    node.blockDetails(
      missing.map(({ height }) => height),
      anchored,
    ),
  );
}

/** One for each transaction. They must be in chain order. */
export function readTransactionDetails(
  reading: DetailsReading,
  transactions: readonly Pick<PlacedTransaction, "id" | "index" | "blockHeight">[],
): Promise<TransactionDetails[]> {
  const keys = transactions.map(({ id, index, blockHeight }) => ({ id, height: blockHeight, place: index }));
  return readThrough(reading, keys, (node, missing, anchored) =>
    node.transactionDetails(
      missing.map(({ id }) => id),
      anchored,
    ),
  );
}
