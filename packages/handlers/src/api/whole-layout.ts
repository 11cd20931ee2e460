import { type Field, scalarField, transactionFields } from "@forc-index/schema";
import type { Layout } from "../runtime/index.ts";

function inCamelCase(field: Field): Field {
  const { shape } = field;
  const name = field.name.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase());
  if (shape.kind !== "list" || shape.element.kind !== "object") return { ...field, name };
  return {
    ...field,
    name,
    shape: { ...shape, element: { ...shape.element, fields: shape.element.fields.map(inCamelCase) } },
  };
}

/** What handlers are given with `transactions = true`. */
export const WHOLE_LAYOUT: NonNullable<Layout["whole"]> = {
  transaction: [scalarField("id", "Bytes32", "Its id."), ...transactionFields.map(inCamelCase)],
  block: [
    scalarField("height", "U32", "Its height."),
    scalarField("id", "Bytes32", "Its id."),
    scalarField("timestamp", "DateTime", "ISO 8601, in UTC."),
    scalarField("daHeight", "U64", "The base layer's last block that it takes in."),
    scalarField("transactionCount", "U32", "With the fee mint that ends it."),
    scalarField("messageReceiptCount", "U32", "How many messages it sent to the base layer."),
    scalarField("consensusParametersVersion", "U32", "Goes up when the chain's parameters change."),
    scalarField("stateTransitionBytecodeVersion", "U32", "Goes up when the chain's executor changes."),
    scalarField("transactionsRoot", "Bytes32", "The Merkle root of its transactions."),
    scalarField("messageOutboxRoot", "Bytes32", "The Merkle root of the messages that it sent."),
    scalarField("eventInboxRoot", "Bytes32", "The Merkle root of the base layer's events that it took in."),
    scalarField("prevRoot", "Bytes32", "The Merkle root of all blocks before it."),
    scalarField("applicationHash", "Bytes32", "The hash of the header's other fields."),
  ],
};
