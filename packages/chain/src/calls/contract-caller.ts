import { UserError } from "@forc-index/errors";
import type { Anchor } from "../block-source.ts";
import { createEndpoint, type Endpoint } from "../node/endpoint.ts";
import { checkAnchor } from "../node/fetch-page.ts";
import { nodeSettings } from "../node/node-settings.ts";
import type { NodeSourceOptions } from "../node/node-source.ts";
import { describePanicReason } from "../receipts/panic-reason.ts";
import { asBytes, asHash, asList, asObject, asWord, type JsonObject, malformed } from "../reply-values.ts";
import { SourceFailure } from "../source-failure.ts";
import type { ContractCall } from "./contract-call.ts";

/** What the function returned, or in words why the contract failed. Either is a fact of the chain. */
export type CallOutcome = { readonly data: Uint8Array } | { readonly failure: string };

export interface ContractCaller {
  /**
   * Calls a contract as it stood at the end of a block, on a node that has the anchor, which is that block or a later one. Each URL is tried once.
   *
   * @throws UserError if no node keeps the state of that block.
   */
  call(call: ContractCall, height: number, anchor: Anchor): Promise<CallOutcome>;
}

/** Under mainnet's limit for a transaction. It is fixed, so that every operator's node gives the same outcome. */
const CALL_GAS = 20_000_000;
/** The node names them one dry run at a time. */
const MAX_REACHED_CONTRACTS = 16;
const CONTRACT_NOT_IN_INPUTS = /ContractNotInInputs/;
const NO_HISTORY = /historical|history|view at|ViewAt/i;
const NO_SUCH_CONTRACT = /contract.*(doesn't|does not) exist|ContractDoesNotExist/i;

// A dry run at a height sees the state before that block.
const DRY_RUN = `query ($height: U32!, $next: U32!, $transaction: HexString!) {
  block(height: $height) { id }
  dryRun(txs: [$transaction], utxoValidation: false, gasPrice: "0", blockHeight: $next) {
    status { ... on DryRunFailureStatus { reason } }
    receipts { receiptType contractId reason ra data }
  }
}`;
const BLOCK = "query ($height: U32!) { block(height: $height) { id } }";

/** A string is a contract that the transaction has to name too. */
function readOutcome(data: JsonObject): CallOutcome | string {
  const result = asObject(asList(data.dryRun, "the dry run")[0], "the dry run");
  const receipts = asList(result.receipts, "its receipts").map((receipt) => asObject(receipt, "a receipt"));
  const end = receipts.find(({ receiptType }) => receiptType === "PANIC" || receiptType === "REVERT");
  if (end?.receiptType === "REVERT") return { failure: `reverted with code ${asWord(end.ra, "a revert's code")}` };
  if (end && CONTRACT_NOT_IN_INPUTS.test(String(asObject(result.status, "its status").reason)))
    return asHash(end.contractId, "the contract that is missing");
  if (end) return { failure: `failed: ${describePanicReason(asWord(end.reason, "a panic's reason"))}` };
  // After the call's return come the script's own and its result.
  const returned = receipts.at(-3);
  if (returned?.receiptType === "RETURN") return { data: new Uint8Array() };
  if (returned?.receiptType !== "RETURN_DATA") throw malformed("the call's result");
  return { data: asBytes(returned.data, "the call's result") };
}

export function createContractCaller({ urls, ...given }: NodeSourceOptions): ContractCaller {
  const settings = nodeSettings(given);
  const endpoints = urls.map((url) => createEndpoint(url, settings));

  async function callOn(
    { client }: Endpoint,
    call: ContractCall,
    height: number,
    anchor: Anchor,
  ): Promise<CallOutcome> {
    const ask = async (query: string, variables?: JsonObject): Promise<JsonObject> => {
      const request = { query, variables: { height: `${anchor.height}`, ...variables }, requiredHeight: anchor.height };
      const data = await client.query(request, { signal: new AbortController().signal, timeoutMs: settings.timeoutMs });
      checkAnchor(data.block, anchor);
      return data;
    };
    // Few indexers read contracts, and fuels takes a while to load.
    const { callTransaction } = await import("./call-transaction.ts");
    try {
      for (const contracts = [call.contractId]; contracts.length <= MAX_REACHED_CONTRACTS; ) {
        const transaction = callTransaction(call, contracts, CALL_GAS);
        const outcome = readOutcome(await ask(DRY_RUN, { next: `${height + 1}`, transaction }));
        if (typeof outcome !== "string") return outcome;
        contracts.push(outcome);
      }
      return { failure: `reaches more than ${MAX_REACHED_CONTRACTS} contracts` };
    } catch (error) {
      if (!(error instanceof SourceFailure && NO_SUCH_CONTRACT.test(error.message))) throw error;
      // A refusal comes without the block, and on another chain it would mean nothing.
      await ask(BLOCK);
      return { failure: "calls a contract that does not exist at that block" };
    }
  }

  return {
    async call(call: ContractCall, height: number, anchor: Anchor): Promise<CallOutcome> {
      const causes: string[] = [];
      for (const endpoint of endpoints.toSorted((a, b) => a.failures - b.failures)) {
        const startedAt = performance.now();
        if (endpoint.closedUntil > startedAt) {
          causes.push(endpoint.cause);
          continue;
        }
        try {
          return await callOn(endpoint, call, height, anchor);
        } catch (error) {
          if (!(error instanceof SourceFailure)) throw error;
          endpoint.failed(error, startedAt);
          causes.push(endpoint.client.explain(error));
        }
      }
      if (!causes.every((cause) => NO_HISTORY.test(cause))) throw new Error(causes.join(" "));
      throw new UserError(
        `A preprocessor needs a contract's state at block ${height}, which no node of this network keeps. ${causes.join(" ")}`,
        "It takes a fuel-core run with --historical-execution, on RocksDB, whose --state-rewind-duration reaches that far back.",
      );
    },
  };
}
