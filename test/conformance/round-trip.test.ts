import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { succeeding } from "../indexing/ledger.ts";
import { logDataReceipt, makeBlock, makeId, startReplayNode } from "../replay/index.ts";
import { logOracle } from "../support/abi-oracle.ts";
import { corpusPath, describeCorpus } from "../support/corpus.ts";
import { startTestPlatform } from "../support/platform.ts";
import { makeBundle } from "../support/service-client.ts";

const VALUES_PER_TYPE = 4;

describeCorpus("values of every logged type of every real ABI come back unchanged through GraphQL", () => {
  const abis = readdirSync(corpusPath("abis"), { recursive: true })
    .filter((file) => file.endsWith(".json"))
    .map((file) => [file, JSON.parse(readFileSync(corpusPath("abis", file), "utf8"))])
    .filter(([, abi]) => (abi.encodingVersion ?? abi.encoding) === "1");

  let node;
  let platform;
  let height = 0;
  beforeAll(async () => {
    node = await startReplayNode({ blocks: [makeBlock(0)] });
    platform = await startTestPlatform(node.url);
  });
  afterAll(() => Promise.all([platform.close(), node.close()]));

  test.each(abis)("%s", async (file, abi) => {
    const id = makeId(file);
    const types = abi.loggedTypes.map(({ logId }) => {
      const { selection, values } = logOracle(abi, logId);
      return { logId, selection, samples: fc.sample(values, VALUES_PER_TYPE) };
    });
    const transactions = types.map(({ logId, samples }) =>
      succeeding(...samples.map(({ bytes }) => logDataReceipt({ id, logId, data: bytes }))),
    );
    node.append([makeBlock(++height, transactions)]);
    const identifier = `abi${height}`;

    const { live } = await platform.deploy(makeBundle({ abi, ids: [id] }, { identifier }));

    // Each type has a transaction of its own, which tells whose table is whose without our naming rules.
    const tables = Object.keys(live.rows);
    expect(live.undecoded).toBe(0);
    expect(tables).toHaveLength(types.length);
    for (const table of tables) {
      const [{ _tx_index }] = await platform.rows(`acme/${identifier}`, table, "_tx_index");
      const { selection, samples } = types[_tx_index];
      const rows = await platform.rows(`acme/${identifier}`, table, `_tx_index ${selection}`);
      expect(rows).toEqual(samples.map(({ row }) => ({ ...row, _tx_index })));
    }
  });
});
