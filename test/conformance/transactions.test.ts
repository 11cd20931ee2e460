import { readdirSync, readFileSync } from "node:fs";
import { parseNodeTransaction } from "@forc-index/chain";
import { Interface } from "fuels";
import { expect, test } from "vitest";
import { toHex } from "../replay/index.ts";
import { corpusPath, describeCorpus } from "../support/corpus.ts";

describeCorpus("Mira's mainnet transactions", () => {
  const read = (...path) => JSON.parse(readFileSync(corpusPath("chain", "mira", ...path), "utf8"));
  const all = readdirSync(corpusPath("chain", "mira", "txs")).map((name) => read("txs", name));

  test("every receipt is kept, in order, with its contract and data", () => {
    expect(all).toHaveLength(30);
    for (const json of all) {
      const { succeeded, receipts } = parseNodeTransaction(json, 0);
      expect(succeeded).toBe(true);
      expect(receipts.map(({ type, contractId, data }) => [type, contractId, data ? toHex(data) : null])).toEqual(
        json.status.receipts.map(({ receiptType, id, data }) => [receiptType, id ?? null, data ?? null]),
      );
    }
  });

  test("calls from compiled scripts have no name", () => {
    const calls = all.flatMap((json) => parseNodeTransaction(json, 0).receipts).filter(({ type }) => type === "CALL");
    expect(new Set(calls.map(({ functionName }) => functionName))).toEqual(new Set([null]));
  });

  test("a direct call has its name and exactly its arguments, and its nested calls have none", () => {
    const [call, nested] = parseNodeTransaction(read("single-tx.json"), 0).receipts;
    expect([call.functionName, nested.type, nested.functionName]).toEqual(["create_pool", "CALL", null]);
    const createPool = new Interface(read("amm-abi.json")).getFunction("create_pool");
    const values = createPool.decodeArguments(call.argumentData);
    expect(values[0].bits).toBe(nested.to);
    expect(toHex(createPool.encodeArguments(values))).toBe(toHex(call.argumentData));
  });
});
