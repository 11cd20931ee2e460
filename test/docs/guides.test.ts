import { execFile } from "node:child_process";
import { cpSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { createClient } from "graphql-sse";
import { expect, test } from "vitest";
import { examplePath } from "../examples/copy-example.ts";
import { argumentsIn, codeBlocks, commandsIn, expectShown, ROOT, read } from "./markdown.ts";
import { createReader } from "./reader.ts";

/** JSON as the guides print it: whatever fits on a line stays on one. */
function print(value, indent = "") {
  const flat = JSON.stringify(value, null, 1)
    .replace(/\[\n */g, "[")
    .replace(/\n *\]/g, "]")
    .replace(/\n */g, " ");
  if (indent.length + flat.length <= 90 || typeof value !== "object") return flat;
  const isList = Array.isArray(value);
  const lines = Object.entries(value).map(
    ([key, part]) => `${indent}  ${isList ? "" : `"${key}": `}${print(part, `${indent}  `)}`,
  );
  return `${isList ? "[" : "{"}\n${lines.join(",\n")}\n${indent}${isList ? "]" : "}"}`;
}

async function answer(url, query) {
  const client = createClient({ url });
  for await (const { data, errors } of client.iterate({ query })) return errors ?? data;
}

async function runScript(reader, url, code) {
  const path = join(reader.folder, "page.mts");
  writeFileSync(path, code.replace(/http:\/\/127.0.0.1:29987[^"]*/, url));
  return (await promisify(execFile)(process.execPath, ["--import", "tsx", path])).stdout;
}

// `UPDATE_DOCS=1` writes the real replies into the pages.
test("the README's and the guides' commands, queries and scripts give what is shown after them", async () => {
  const reader = await createReader();
  symlinkSync(resolve("node_modules"), join(reader.folder, "node_modules"));
  for (const words of argumentsIn("docs/guides/handlers.md", {
    "acme/amm --block 1200": "examples/exchange --block 12",
  }))
    await reader.type(`forc index ${words.join(" ")}`);
  const url = await reader.url();
  const runners = {
    sh: async (code) =>
      (
        await Promise.all(
          commandsIn(code)
            .filter((line) => !/ (dev|start)\b/.test(line))
            .map(reader.type),
        )
      ).join(""),
    ts: (code) => runScript(reader, url, code),
    sql: async (code) => expect(await reader.sql(code)).not.toEqual([]),
  };
  for (const page of ["README.md", ...["querying", "front-end", "no-rows"].map((name) => `docs/guides/${name}.md`)]) {
    let text = read(page);
    const blocks = codeBlocks(text);
    for (const [place, { language, code }] of blocks.entries()) {
      const shown = blocks[place + 1];
      if (language !== "graphql") {
        const printed = await runners[language]?.(code);
        if (shown?.language === "text") expectShown(printed, shown.code);
      } else if (process.env.UPDATE_DOCS) {
        text = text.replace(
          `${code}\`\`\`\n\n\`\`\`json\n${shown.code}`,
          `${code}\`\`\`\n\n\`\`\`json\n${print(await answer(url, code))}\n`,
        );
        writeFileSync(join(ROOT, page), text);
      } else expect(JSON.parse(shown.code), code).toEqual(await answer(url, code));
    }
  }
});

test("the guide to public networks goes from an ABI to a query", async () => {
  const reader = await createReader({ network: "mainnet", fromAbi: "amm-abi.json" });
  const lines = codeBlocks(read("docs/guides/mainnet.md")).flatMap(({ code }) => commandsIn(code));
  // Each way of starting has a suite of its own, against a source on this machine.
  const others = lines.filter((line) => !line.includes(" start "));
  let printed;
  for (const line of others) printed = await reader.type(line.replace(/0x\w{64}/, reader.facts.contracts.exchange));
  expect(printed).toMatch(/^function +_block_height\n(\S+ +\d+\n){3}/m);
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

test("the guide to Envio's projects goes from a project's folder to its rows", async () => {
  const reader = await createReader({ network: "testnet" });
  cpSync(examplePath("envio"), join(reader.folder, "../../envio"), { recursive: true });
  for (const words of argumentsIn("docs/guides/from-envio.md"))
    await reader.type(`cd ../../envio && forc index ${words.join(" ")}`);
  const url = (await reader.url()).replace(/(\/v1\/graphql)?$/, "/v1/graphql");
  expect(await answer(url, "{ Swap(limit: 1) { __typename } }")).toEqual({ Swap: [{ __typename: "Swap" }] });
});
