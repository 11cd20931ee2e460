import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { startService } from "../indexing/start-service.ts";
import { readExampleRecording } from "../recordings/recordings.ts";
import { runCli } from "../support/cli.ts";
import { copyExample, examplePath } from "./copy-example.ts";
import { deployExample } from "./deploy-example.ts";

const byId = (a, b) => (a.id < b.id ? -1 : 1);

test("examples/explorer has every block, transaction, account and contract of a recorded chain", async () => {
  const { blocks, chainId, facts } = readExampleRecording("exchange");
  const { platform } = await startService({ blocks, chainId });
  const { folder, remove } = copyExample("explorer");
  onTestFinished(remove);
  const rows = await deployExample(platform, folder, "examples/explorer");

  const all = blocks.flatMap((block) =>
    block.transactions.map((transaction, index) => ({ ...transaction, block, index })),
  );
  expect(all.filter(({ status }) => status.receipts.length === 0).length, "without receipts").toBeGreaterThan(18);
  expect(await rows("ChainTransaction", "id index kind succeeded fee gasUsed block { height daHeight }")).toEqual(
    all.toSorted(byId).map(({ id, index, isMint, isCreate, status, block }) => ({
      id,
      index,
      kind: isMint ? "Mint" : isCreate ? "Create" : "Script",
      succeeded: status.__typename === "SuccessStatus",
      fee: status.totalFee,
      gasUsed: status.totalGas,
      block: { height: Number(block.height), daHeight: block.header.daHeight },
    })),
  );
  expect(await rows("ChainBlock", "id transactionCount")).toEqual(
    blocks.toSorted(byId).map(({ id, transactions }) => ({ id, transactionCount: transactions.length })),
  );
  const own = all.filter(({ inputs }) => inputs?.some(({ owner }) => owner === facts.owner));
  const feesPaid = String(own.reduce((sum, { status }) => sum + BigInt(status.totalFee), 0n));
  expect(await rows("Account", "id transactionCount feesPaid")).toContainEqual({
    id: facts.owner,
    transactionCount: own.length,
    feesPaid,
  });
  const deployed = await rows("DeployedContract", "id deployer { id }");
  expect(deployed).toEqual(
    expect.arrayContaining(Object.values(facts.contracts).map((id) => ({ id, deployer: { id: facts.owner } }))),
  );

  const [, query] = /```graphql\n(.*?)```/s.exec(readFileSync(examplePath("explorer", "README.md"), "utf8"));
  expect((await platform.query("examples/explorer", query)).ChainBlock.nodes[0].height).toBe(blocks.length - 1);
  expect(await runCli(["test"], { cwd: folder })).toMatchObject({ status: 0 });
  const tsc = spawnSync("node_modules/.bin/tsc", ["-p", `${folder}/index`], { encoding: "utf8" });
  expect([tsc.stdout, tsc.status]).toEqual(["", 0]);
});
