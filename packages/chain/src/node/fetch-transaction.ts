import { UserError } from "@forc-index/errors";
import type { Transaction } from "../block.ts";
import { parseNodeTransaction } from "../receipts/parse-transaction.ts";
import { asCount, asHash, asList, asObject, asTime, type JsonObject, malformed } from "../reply-values.ts";
import { SourceFailure } from "../source-failure.ts";
import { MAX_INPUTS, readMaxInputs } from "./fetch-page.ts";
import { createNodeClient } from "./node-client.ts";
import { nodeSettings } from "./node-settings.ts";
import { ALL_RECEIPT_FIELDS } from "./receipt-fields.ts";

export interface LocatedTransaction {
  readonly transaction: Transaction;
  readonly block: { readonly height: number; readonly id: string; readonly time: number };
}

const FINAL = `{ block { id height header { time } transactionIds } receipts { ${ALL_RECEIPT_FIELDS} } }`;

const QUERY = `query ($id: TransactionId!) {
  ${MAX_INPUTS}
  transaction(id: $id) {
    id script scriptData status { __typename ... on SuccessStatus ${FINAL} ... on FailureStatus ${FINAL} }
  }
}`;

/** One transaction and the block that holds it. It asks once. @throws UserError */
export async function fetchTransaction(url: string, id: string): Promise<LocatedTransaction> {
  const digits = /^(?:0x)?([0-9a-f]{64})$/.exec(id.trim().toLowerCase())?.[1];
  if (!digits) throw new UserError(`${JSON.stringify(id)} is not a transaction id.`, "An id is 0x and 64 hex digits.");
  const wanted = `0x${digits}`;
  const client = createNodeClient(url, nodeSettings());
  try {
    const data = await client.query(
      { query: QUERY, variables: { id: wanted } },
      { signal: new AbortController().signal },
    );
    if (data.transaction === null) throw new SourceFailure("bad-reply", `has no transaction ${wanted}`);
    const json = asObject(data.transaction, "the transaction");
    const status = (json.status ?? {}) as JsonObject;
    if (!status.block) throw new SourceFailure("bad-reply", `has not put transaction ${wanted} in a block`);
    const block = asObject(status.block, "the transaction's block");
    const index = asList(block.transactionIds, "the block's transactions").indexOf(wanted);
    if (index < 0) throw malformed("the transaction's place in its block");
    return {
      transaction: parseNodeTransaction(json, index, readMaxInputs(data)),
      block: {
        height: asCount(block.height, "the block's height"),
        id: asHash(block.id, "the block's id"),
        time: asTime(asObject(block.header, "the block's header").time, "the block's time"),
      },
    };
  } catch (error) {
    if (!(error instanceof SourceFailure)) throw error;
    throw new UserError(client.explain(error), "Check the id, and that the node runs and is on the right network.");
  }
}
