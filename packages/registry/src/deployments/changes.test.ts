import { expect, test } from "vitest";
import { ledger, payment } from "../../../../test/indexing/ledger.ts";
import { startService } from "../../../../test/indexing/start-service.ts";
import { makeBlock, makeChain } from "../../../../test/replay/index.ts";
import { eventually, makeBundle } from "../../../../test/support/service-client.ts";
import { createChangeListener, tableMark } from "./changes.ts";

test("a listener is told whether the cursor moved with rows or over a quiet block", async () => {
  const { node, platform } = await startService(makeChain([[]]));
  const { deployment } = await platform.deploy(makeBundle(ledger()));
  const heard = [];
  (await createChangeListener(platform.sql)).onProgress(Number(deployment), (advance) => heard.push(advance));

  node.append([makeBlock(2)]);
  await eventually(() => expect(heard).toEqual([{ mayHaveRows: false }]));
  node.append([makeBlock(3, [payment(3)])]);
  await eventually(() =>
    expect(heard.at(-1)).toEqual({ mayHaveRows: true, nextBlock: 4, tableMarks: ["_Call", "Paid"].map(tableMark) }),
  );
  expect(heard.filter(({ mayHaveRows }) => mayHaveRows)).toHaveLength(1);
});
