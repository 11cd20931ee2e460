import { type DetailsReading, readBlockIds, readFuelChainId } from "@forc-index/archive";
import type { z } from "zod";
import { invalidOutput } from "../engines/sandbox-fault.ts";
import type { Item } from "../runtime/index.ts";
import type { question } from "./output-forms.ts";

/** A handler that wants one block's id mostly wants the next ones' too. */
const PREFETCHED_BLOCKS = 200;

/** Answers a question about the chain, for a batch of these items. */
export async function answerOfChain(
  reading: DetailsReading,
  asked: z.infer<typeof question>,
  items: readonly Item[],
): Promise<unknown> {
  if (asked.ask === "chainId") return Number(await readFuelChainId(reading.sql, reading.chain));
  const heights = [...new Set(items.map(([, meta]) => meta.blockHeight))];
  const first = asked.ask === "blockIds" ? heights.indexOf(asked.height) : -1;
  if (first === -1) throw invalidOutput();
  const headers = await readBlockIds(reading, heights.slice(first, first + PREFETCHED_BLOCKS));
  return headers.map(({ height, id }) => [height, id]);
}
