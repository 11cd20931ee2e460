import type { BlockRange } from "../block-source.ts";

const MAX_PAGE_RECEIPTS = 20_000;
/** Of whole blocks. A filtered page may span the chain. */
const MAX_PAGE_BLOCKS = 5000;
const MAX_LOOK_AHEAD_INPUTS = 1000;

export const RECEIPT_WORDS: readonly string[] = "amount param1 param2 val ra rb rc rd reason result gas_used".split(
  " ",
);
export const RECEIPT_HEXES: readonly string[] =
  "to to_address asset_id data sender recipient nonce contract_id sub_id".split(" ");

const BLOCK = ["id", "height", "time", "transactions_count"];
const INPUT = ["contract", "utxo_id", "tx_pointer_block_height", "tx_pointer_tx_index"];
const EVERYTHING = {
  block: BLOCK,
  transaction: ["id", "block_height", "script", "script_data"],
  receipt: [
    "block_height",
    "tx_id",
    "receipt_index",
    "receipt_type",
    "root_contract_id",
    ...RECEIPT_WORDS,
    ...RECEIPT_HEXES,
  ],
  input: INPUT,
};

export interface HyperFuelQuery {
  readonly from_block: number;
  /** Not included. */
  readonly to_block: number;
  readonly [option: string]: unknown;
}

/**
 * The transactions in which these contracts took part, or all. Each comes with the rest of its receipts, since how it
 * ended and which call was running decide its rows, and with its script, which has the calls' names.
 */
export function pageQuery({ from, to }: BlockRange, contracts: readonly string[] | "*"): HyperFuelQuery {
  const selection =
    contracts === "*"
      ? { to_block: Math.min(to + 1, from + MAX_PAGE_BLOCKS), receipts: [{}], include_all_blocks: true }
      : {
          to_block: to + 1,
          receipts: [{ root_contract_id: contracts }, { to: contracts }],
          // With these, every transaction that a contract's input can point back to is in the reply.
          inputs: [{ contract: contracts }],
          outputs: [{ contract: contracts }],
        };
  return {
    from_block: from,
    ...selection,
    join_mode: "JoinAll",
    max_num_receipts: MAX_PAGE_RECEIPTS,
    field_selection: EVERYTHING,
  };
}

export function headerQuery(height: number): HyperFuelQuery {
  return { from_block: height, to_block: height + 1, include_all_blocks: true, field_selection: { block: BLOCK } };
}

/** The next inputs of one contract. */
export function inputsQuery({ from, to }: BlockRange, contract: string): HyperFuelQuery {
  return {
    from_block: from,
    to_block: to + 1,
    inputs: [{ contract: [contract] }],
    join_mode: "JoinNothing",
    max_num_inputs: MAX_LOOK_AHEAD_INPUTS,
    field_selection: { input: INPUT },
  };
}
