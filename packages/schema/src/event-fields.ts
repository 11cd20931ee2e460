import type { Field, ObjectShape } from "./model.ts";
import type { ScalarName } from "./scalars.ts";

export type EventSource = "LOG" | "RETURN" | "ARGUMENT";

export function scalarField(name: string, scalar: ScalarName, description: string, nullable = false): Field {
  return { name, shape: { kind: "scalar", scalar }, nullable, description };
}

export const identityShape: ObjectShape = {
  kind: "object",
  name: "Identity",
  description: "An address or a contract.",
  fields: [
    {
      name: "variant",
      shape: { kind: "enum", name: "_IdentityVariant", values: ["Address", "ContractId"] },
      nullable: false,
    },
    scalarField("bits", "Bytes32", "The address or the contract's id."),
  ],
};

/** What every event row says about its place in the chain. */
export const eventFields: readonly Field[] = [
  scalarField("_id", "Bytes", "Made from the row's place in the chain, so it sorts in chain order."),
  scalarField("_block_height", "U32", "The height of its block."),
  scalarField("_timestamp", "DateTime", "The time of its block."),
  scalarField("_tx_id", "Bytes32", "The id of its transaction."),
  scalarField("_tx_index", "U16", "Its transaction's place in the block."),
  scalarField("_receipt_index", "U16", "Its receipt's place in the transaction."),
  scalarField("_contract_id", "ContractId", "The indexed contract that it is about."),
  {
    name: "_source",
    shape: { kind: "enum", name: "_Source", values: ["LOG", "RETURN", "ARGUMENT"] },
    nullable: false,
    description: "Whether it was logged, returned by a function or passed to one.",
  },
];

const digit = (value: number, shift: number): number => "0123456789abcdef".charCodeAt((value >>> shift) & 15);

/**
 * A row's `_id`: 4 bytes of height and 2 each of transaction, receipt and ordinal. The ordinal tells apart the rows
 * that one receipt gives to one table, such as two arguments of the same type.
 */
export function eventId(height: number, transaction: number, receipt: number, ordinal: number): string {
  // biome-ignore format: a line for each part. Joined from pieces, the string would have to be flattened again to be read.
  return String.fromCharCode(
    48, 120,
    digit(height, 28), digit(height, 24), digit(height, 20), digit(height, 16),
    digit(height, 12), digit(height, 8), digit(height, 4), digit(height, 0),
    digit(transaction, 12), digit(transaction, 8), digit(transaction, 4), digit(transaction, 0),
    digit(receipt, 12), digit(receipt, 8), digit(receipt, 4), digit(receipt, 0),
    digit(ordinal, 12), digit(ordinal, 8), digit(ordinal, 4), digit(ordinal, 0),
  );
}
