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

const BYTE_DIGITS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

function digits(twoBytes: number): string {
  return `${BYTE_DIGITS[twoBytes >> 8]}${BYTE_DIGITS[twoBytes & 0xff]}`;
}

/**
 * A row's `_id`: 4 bytes of height and 2 each of transaction, receipt and ordinal. The ordinal tells apart the rows
 * that one receipt gives to one table, such as two arguments of the same type.
 */
export function eventId(height: number, transaction: number, receipt: number, ordinal: number): string {
  return `0x${digits(height >>> 16)}${digits(height & 0xffff)}${digits(transaction)}${digits(receipt)}${digits(ordinal)}`;
}
