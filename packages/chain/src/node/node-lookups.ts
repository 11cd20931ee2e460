import type { Transaction } from "../block.ts";
import type { Anchored } from "../block-source.ts";
import { BLOCK_DETAILS, TRANSACTION_DETAILS } from "../details/detail-lookups.ts";
import type { BlockDetails, TransactionDetails } from "../details/details.ts";
import { parseNodeTransaction } from "../receipts/parse-transaction.ts";
import { asHash, asList, asObject, asTime, asWord } from "../reply-values.ts";
import { MAX_INPUTS, readMaxInputs } from "./fetch-page.ts";
import type { LookUp, Lookup } from "./look-up.ts";
import { ALL_RECEIPT_FIELDS } from "./receipt-fields.ts";

export interface ChainParameters {
  readonly chainId: string;
  /** It fixes where a script lies in memory. */
  readonly maxInputs: number;
}

export interface BlockListing {
  readonly id: string;
  readonly time: number;
  readonly transactionIds: readonly string[];
}

export type TransactionPlace = Pick<Transaction, "id" | "index">;

/** What other sources leave out, or have to be checked by. Each gives undefined for what no node has, as `LookUp` does. */
export interface NodeLookups {
  parameters(anchored: Anchored): Promise<ChainParameters>;
  listBlocks(heights: readonly number[], anchored: Anchored): Promise<(BlockListing | undefined)[]>;
  transactions(places: readonly TransactionPlace[], anchored: Anchored): Promise<(Transaction | undefined)[]>;
  blockDetails(heights: readonly number[], anchored: Anchored): Promise<(BlockDetails | undefined)[]>;
  transactionDetails(ids: readonly string[], anchored: Anchored): Promise<(TransactionDetails | undefined)[]>;
}

const PARAMETERS: Lookup<number, ChainParameters> = {
  of: "Block",
  fields: "id",
  beside: "chain { consensusParameters { chainId txParams { maxInputs } } }",
  spell: String,
  parse(_block, _height, reply) {
    const { chainId } = asObject(asObject(reply.chain, "the chain").consensusParameters, "the consensus parameters");
    return { chainId: asWord(chainId, "the chain's id"), maxInputs: readMaxInputs(reply) };
  },
};

const LISTING: Lookup<number, BlockListing> = {
  of: "Block",
  fields: "id header { time } transactionIds",
  perRequest: 80,
  spell: String,
  parse: (json) => ({
    id: asHash(json.id, "a block's id"),
    time: asTime(asObject(json.header, "a block's header").time, "a block's time"),
    transactionIds: asList(json.transactionIds, "a block's transactions").map((id) => asHash(id, "a transaction's id")),
  }),
};

const RECEIPTS = `{ receipts { ${ALL_RECEIPT_FIELDS} } }`;
const TRANSACTION: Lookup<TransactionPlace, Transaction> = {
  of: "Transaction",
  fields: `id script scriptData status { __typename ... on SuccessStatus ${RECEIPTS} ... on FailureStatus ${RECEIPTS} }`,
  beside: MAX_INPUTS,
  spell: ({ id }) => id,
  parse: (json, { index }, reply) => parseNodeTransaction(json, index, readMaxInputs(reply)),
};

export function createNodeLookups(lookUp: LookUp): NodeLookups {
  return {
    parameters: async (anchored) =>
      (await lookUp(PARAMETERS, [anchored.anchor.height], anchored))[0] as ChainParameters,
    listBlocks: (heights, anchored) => lookUp(LISTING, heights, anchored),
    transactions: (places, anchored) => lookUp(TRANSACTION, places, anchored),
    blockDetails: (heights, anchored) => lookUp(BLOCK_DETAILS, heights, anchored),
    transactionDetails: (ids, anchored) => lookUp(TRANSACTION_DETAILS, ids, anchored),
  };
}
