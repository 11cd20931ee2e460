import { spawnSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { copyExample, examplePath } from "../examples/copy-example.ts";
import { compareProject } from "./compare-project.ts";

test("examples/envio gives the rows of a plain store, and its own types and test pass", async () => {
  const { folder: cwd, remove } = copyExample("envio");
  onTestFinished(remove);
  cpSync(examplePath("exchange", "abi"), join(cwd, "../exchange/abi"), { recursive: true });
  const { platform, path, rows } = await compareProject(cwd, "config.yaml", { events: 40 });
  expect(rows).toBeGreaterThan(10);
  const query =
    "query ($where: Swap_bool_exp) { Swap(where: $where, limit: 1) { __typename time db_write_timestamp trader { swaps { id } } } }";
  const [swap] = (await platform.query(path, query)).Swap;
  expect(swap).toMatchObject({ __typename: "Swap", db_write_timestamp: swap.time });

  const run = (tool, ...args) => spawnSync(resolve("node_modules/.bin", tool), args, { cwd, encoding: "utf8" }).stdout;
  const options = ["--noEmit", "--strict", "--types", "node", "--typeRoots", resolve("node_modules/@types")];
  expect(run("tsc", ...options, "src/EventHandlers.ts", "test/traders.ts")).toBe("");
  expect(run("tsx", "test/traders.ts")).toMatch(/pass 1\b/);
});
