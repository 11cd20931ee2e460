import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildClientSchema, getIntrospectionQuery, parse, validate } from "graphql";
import { expect, test } from "vitest";
import { codeBlocks, read } from "./markdown.ts";
import { createReader } from "./reader.ts";

/** A line that starts with `forc index`, and those that a backslash or an open quote joins to it. */
const COMMAND = /^(?:\$ )?(forc index (?:\\\n|'[^']*'|#.*|[^\n'])*)/gm;

const commandsIn = (code) => [...code.matchAll(COMMAND)].map(([, line]) => line);

async function checkQuery(reader, code) {
  const document = parse(code);
  const [{ operation }] = document.definitions;
  if (operation === "subscription") {
    expect(validate(buildClientSchema(await reader.query(getIntrospectionQuery())), document)).toEqual([]);
  } else if (operation === "query") {
    for (const [field, result] of Object.entries(await reader.query(code))) {
      expect(result?.nodes ?? result, field).not.toEqual([]);
    }
  }
}

/** Runs a page's commands, then its queries, which must each find rows. Gives all that the commands printed. */
async function follow(page) {
  const blocks = codeBlocks(read(page));
  const lines = blocks.flatMap(({ code }) => commandsIn(code));
  expect(lines).not.toEqual([]);
  const reader = await createReader();
  // The example has names already, and `create` keeps those that it finds.
  if (lines.some((line) => /^forc index create.* --(namespace|identifier)/.test(line))) {
    const manifest = join(reader.folder, "Forc.toml");
    writeFileSync(manifest, readFileSync(manifest, "utf8").replace(/^(namespace|identifier) = .*\n/gm, ""));
  }
  let printed = "";
  for (const line of lines) printed += (await reader.type(line)) ?? "";
  for (const { code } of blocks.filter(({ language }) => language === "graphql")) await checkQuery(reader, code);
  return printed;
}

test("the quickstart's commands and queries work", async () => {
  expect(await follow("docs/quickstart.md")).toMatch(/^heartbeat +\d+ /m);
});

test("the README's commands and queries work", async () => {
  expect(await follow("README.md")).not.toBe("");
});

test("the manifest in the guide to proxies gives one table for both layouts", async () => {
  const reader = await createReader();
  const { contracts, upgradeHeight } = reader.facts;
  const { code } = codeBlocks(read("docs/guides/proxies-and-upgrades.md")).find(({ language }) => language === "toml");
  const section = code
    .replace(/0x[0-9a-f]{64}/, contracts.exchange)
    .replace(/start_block = \d+/, "start_block = 1")
    .replace(/end_block = \d+/, `end_block = ${upgradeHeight}`);
  const proxy = `[proxy]\nenabled = true\naddress = "${contracts.exchange}"`;
  writeFileSync(join(reader.folder, "Forc.toml"), `[project]\nname = "amm"\n\n${proxy}\n\n${section}`);
  cpSync(join(reader.folder, "../abi/exchange_v1-abi.json"), join(reader.folder, "abi/v1.json"));
  cpSync(join(reader.folder, "../abi/exchange-abi.json"), join(reader.folder, "out/release/amm-abi.json"));
  await reader.type("forc index deploy --wait");

  const { Swap } = await reader.query("{ Swap { nodes { memo _block_height } } }");
  // Only the old layout has a memo.
  const layouts = Swap.nodes.map(({ memo, _block_height }) => `${_block_height <= upgradeHeight} ${memo !== null}`);
  expect(new Set(layouts)).toEqual(new Set(["true true", "false false"]));
});
