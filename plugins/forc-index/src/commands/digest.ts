import { UserError } from "@forc-index/errors";
import { type ClientOptions as Address, fetchData, QueryError } from "@forc-index/sdk/client";
import { formatNumber, harmless, printLine, printStatus } from "../output.ts";
import { queryAddress } from "../service.ts";
import { actOnEach, type ClientOptions, findTargets, showName } from "../targets.ts";

interface DigestOptions extends ClientOptions {
  readonly block?: string;
}

interface Meta {
  readonly indexedHeight: number | null;
  readonly digest: string;
}

const TIMEOUT_MS = 120_000;

async function askMeta(address: Address, selection: string): Promise<Meta> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  try {
    const data = await fetchData(address, JSON.stringify({ query: `{ _meta { ${selection} } }` }), signal);
    return (data as { _meta: Meta })._meta;
  } catch (error) {
    if (signal.aborted) throw new UserError(`${address.url} did not answer in ${TIMEOUT_MS / 1000} seconds.`);
    if (!(error instanceof QueryError)) throw error;
    throw new UserError(error.message, error.cause ? "Run `forc index start`, or check --url." : undefined);
  }
}

export async function run([argument]: readonly string[], options: DigestOptions): Promise<void> {
  if (options.block !== undefined && !/^\d{1,10}$/.test(options.block)) {
    throw new UserError(`--block is "${options.block}", which is not a block's height.`, "Give a whole number.");
  }
  await actOnEach(await findTargets(argument, options), options, async (name) => {
    const address = queryAddress(showName(name), options);
    const block =
      options.block === undefined ? (await askMeta(address, "indexedHeight")).indexedHeight : Number(options.block);
    if (block === null || block < 0) throw new UserError(`${showName(name)} has not indexed a block yet.`);
    const { digest } = await askMeta(address, `digest(block: ${block})`);
    printStatus("Hashed", `${showName(name)} as of block ${formatNumber(block)}`);
    if (!options.json) printLine(harmless(digest));
    return { ...name, block, digest };
  });
}
