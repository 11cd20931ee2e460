import { spawnSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join, resolve } from "node:path";
import { Interface } from "@fuel-ts/abi-coder";
import { expect, onTestFinished, test } from "vitest";
import abi from "../../examples/exchange/abi/exchange-abi.json" with { type: "json" };
import { range, succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { logDataReceipt, makeBlock, makeId } from "../replay/index.ts";
import { runCli } from "../support/cli.ts";
import { copyExample, examplePath } from "./copy-example.ts";
import { deployExample } from "./deploy-example.ts";

const EXCHANGE = "0x924ae7384acc65024776f9f1f66f8090e78640f3e758d91a02129e8689871f50";
const MIDNIGHT = Date.parse("2025-03-01T00:00:00Z") / 1000;
const { concreteTypeId } = abi.concreteTypes.find(({ type }) => type.endsWith("::Swap"));
const { logId } = abi.loggedTypes.find((each) => each.concreteTypeId === concreteTypeId);

function swapping({ pool, amount, bought }) {
  const trader = { Address: { bits: makeId("trader") } };
  const swap = { pool: { bits: pool }, trader, sold: { asset: { bits: makeId("asset") }, amount }, bought, fee: 0 };
  return succeeding(logDataReceipt({ id: EXCHANGE, logId, data: new Interface(abi).encodeType(concreteTypeId, swap) }));
}

test("examples/candles passes its test, checks, and gives the candles that Postgres works out", async () => {
  const { folder: cwd, remove } = copyExample("candles");
  onTestFinished(remove);
  cpSync(examplePath("exchange", "abi"), join(cwd, "../exchange/abi"), { recursive: true });
  expect((await runCli(["test"], { cwd })).stdout).toContain("1 passed; 0 failed");
  expect(spawnSync(resolve("node_modules/.bin/tsc"), ["-p", join(cwd, "index")], { encoding: "utf8" }).stdout).toBe("");

  const timeOf = (height) => MIDNIGHT + 420 * height;
  const swaps = range(15, 45).map((height) => ({
    height,
    time: timeOf(height),
    pool: makeId(`pool ${height % 2}`),
    amount: String(((height * 7919) % 97) + 1),
    bought: String(2n ** 63n / BigInt(((height * 104_729) % 89) + 1)),
  }));
  const blocks = range(0, 45).map((height) =>
    makeBlock(height, swaps.filter((swap) => swap.height === height).map(swapping), { time: timeOf(height) }),
  );
  const { platform } = await startService(blocks);
  const rows = await deployExample(platform, cwd, "examples/candles");

  const expected = await platform.sql`
    with priced as (
      select *, time / 3600 as hour, trim_scale(round(bought::numeric(80, 40) / amount, 18)) as price
      from json_to_recordset(${JSON.stringify(swaps)}::text::json) swap (height int, time int, pool text, amount numeric, bought numeric))
    select pool, to_char(to_timestamp(hour * 3600) at time zone 'UTC', 'YYYY-MM-DD"T"HH24":00:00.000Z"') as start,
      (array_agg(price order by height))[1] as open, max(price) as high, min(price) as low,
      (array_agg(price order by height desc))[1] as close, sum(amount) as volume, count(*)::int as trades,
      hour < ${timeOf(45)}::int / 3600 as final
    from priced group by pool, hour`;
  const inOrder = (all) => [...all].sort((a, b) => (a.start + a.pool < b.start + b.pool ? -1 : 1));
  expect(expected).toHaveLength(10);
  expect(inOrder(await rows("Candle", "pool start open high low close volume trades final"))).toEqual(
    inOrder(expected),
  );
});
