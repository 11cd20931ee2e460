import type { BlockRange } from "@forc-index/chain";
import type { BlockHeader } from "./block-headers.ts";
import { type DetailsReading, readBlockDetails } from "./details.ts";
import { ArchiveGapError, readBlockHeaders, readChainHead } from "./reading.ts";

// The archive has no headers where it holds only some contracts, or has been pruned. The node is asked for those.

/** Every header in a range is read, so it must not be long. */
const MAX_SCANNED_HEADERS = 20_000;

function findHeaders({ sql, chain }: DetailsReading, range: BlockRange): Promise<BlockHeader[] | undefined> {
  return readBlockHeaders(sql, chain, range).catch((error: unknown) => {
    if (error instanceof ArchiveGapError) return undefined;
    throw error;
  });
}

/** The ids of the first of these blocks, and perhaps of all. They must be in order. */
export async function readBlockIds(
  reading: DetailsReading,
  heights: readonly number[],
): Promise<Pick<BlockHeader, "height" | "id">[]> {
  const from = heights[0] as number;
  const near = new Set(heights.filter((height) => height <= from + MAX_SCANNED_HEADERS));
  const headers = await findHeaders(reading, { from, to: Math.max(...near) });
  if (headers) return headers.filter(({ height }) => near.has(height));
  return (await readBlockDetails(reading, heights)).map(({ id }, at) => ({ height: heights[at] as number, id }));
}

/** In Unix seconds. */
export async function readBlockTime(reading: DetailsReading, height: number): Promise<number> {
  const { sql, chain, node } = reading;
  const [archived] = (await findHeaders(reading, { from: height, to: height })) ?? [];
  if (archived) return archived.time;
  const anchored = { anchor: await readChainHead(sql, chain), signal: new AbortController().signal };
  const [listed] = (await node?.listBlocks([height], anchored)) ?? [];
  if (!listed) throw new Error(`The indexer needs the time of block ${height}, and no node of this network has it.`);
  return listed.time;
}
