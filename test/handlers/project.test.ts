import { spawnSync } from "node:child_process";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildProject, findProjects } from "@forc-index/project";
import { expect, test } from "vitest";
import { id, indexedManifest, makeFolder, mistakeOf, packageManifest, savedAs } from "../cli/sway-project.ts";
import { ledgerAbi } from "../indexing/ledger.ts";
import { buildAbi } from "../support/abi-builder.ts";
import { runCli } from "../support/cli.ts";

function typeErrors(folder) {
  const tsc = resolve("node_modules/.bin/tsc");
  return spawnSync(tsc, ["-p", join(folder, "index"), "--pretty", "false"], { encoding: "utf8" }).stdout;
}

const abi = buildAbi({
  structs: {
    Swap: { trader: "Identity", amount: "u64", fee: "Option<u32>" },
    Made: { pool: "ContractId" },
    Quote: { price: "u256" },
  },
  logs: ["Swap", "Made"],
  functions: { quote: { inputs: { amount: "u64", to: "Option<Identity>" }, output: "Quote" } },
});
const settings = `abi = "abi.json"\ncontract_id = "${id("1")}"\nstart_block = 0\nentities = "index/entities.graphql"\nhandlers = "index/handlers.ts"`;
const projectWith = (files) => ({
  "Forc.toml": indexedManifest(settings),
  "abi.json": abi,
  "index/entities.graphql":
    "type Pool @entity { id: ID! volume: U128! owner: Identity tags: [String!]! }\ntype class @entity { id: ID! }",
  ...files,
});
const build = (folder) => buildProject(findProjects(folder).projects[0]);

test.for([
  ["logs a number", ledgerAbi],
  ["logs nothing", buildAbi({ functions: { count: { inputs: {}, output: "u64" } } })],
])("`create --handlers` gives files that check and pass for a contract that %s", async ([, contractAbi]) => {
  const cwd = makeFolder({
    "Forc.toml": packageManifest(),
    "src/main.sw": "contract;",
    "out/debug/amm-abi.json": contractAbi,
  });
  const created = await runCli(["create", "--handlers"], { cwd });
  expect(created.status, created.stderr).toBe(0);
  expect(typeErrors(cwd)).toBe("");
  const tested = await runCli(["test"], { cwd });
  expect(tested.stdout).toMatch(
    /Running 1 test, filtered 0 tests\n +test each .* \.\.\. ok \(.*ms\)\n\ntest result: OK\. 1 passed; 0 failed/,
  );
  expect(tested.status).toBe(0);

  appendFileSync(join(cwd, "index/handlers.ts"), "// mine\n");
  const manifest = readFileSync(join(cwd, "Forc.toml"), "utf8");
  await runCli(["create", "--handlers"], { cwd });
  expect(readFileSync(join(cwd, "index/handlers.ts"), "utf8")).toMatch(/mine\n$/);
  expect(readFileSync(join(cwd, "Forc.toml"), "utf8")).toBe(manifest);
});

const HANDLERS = `import { class as Reserved, contracts, on, onAll, onBlock, onReceipt, Pool } from "forc-index/generated";
on.Swap({
  preprocess: async ({ event, meta, read }) => (await read.amm(meta.contractId).quote(event.amount, event.trader)).price,
  handle({ event, meta, prepared }) {
    const pool: Pool = Pool.getOrCreate(meta.contractId, { volume: 0n, tags: [] });
    Pool.save({ ...pool, volume: pool.volume + event.amount * prepared, owner: event.trader });
    console.log("fee", event.fee);
  },
});
on.Made(async ({ event }) => contracts.amm.register(event.pool));
onAll(["Swap", "Made"], ({ events }) => Reserved.save({ id: events.Made[0].event.pool }));
onReceipt("MINT", ({ receipt }) => Reserved.save({ id: String(receipt.amount + 1n) }));
onBlock(() => Pool.deleteMany(Pool.volume.gt(5n).and(Pool.owner.variant.eq("Address").or(Pool.tags.contains("a")))), { every: 100 });
`;

test("the types take the whole API and refuse each wrong field, and `test` reports as forc does", async () => {
  const tests = `import { class as Reserved, Pool } from "forc-index/generated";
import { emit, emitBlock, emitTransaction, expect, makeId, mock, registered, test } from "forc-index/testing";
import "./handlers";
test("everything", async () => {
  mock.amm.quote((_, amount) => ({ price: amount + 1n }));
  emit.Swap({ amount: 2n });
  await Pool.load("x");
  expect(Pool.findMany()).toMatchObject([{ volume: 6n }]);
  emitTransaction({ events: [["Swap"], ["Made", { pool: makeId(9) }]], receipts: [{ type: "MINT", amount: 4n }] });
  expect(registered("amm")).toEqual([makeId(9)]);
  expect(Reserved.findMany(undefined, { orderBy: Reserved.id.desc() })).toEqual([{ id: "5" }, { id: makeId(9) }]);
  emitBlock({ blockHeight: 200 });
  expect(Pool.find()).toEqual(undefined);
  expect(() => emit.Swap({ amount: -1n })).toThrow("Swap.amount");
});
test("starts empty", () => expect(Reserved.findMany()).toEqual([{ id: "5" }]));
`;
  const wrong = [
    "on.Swop(() => {});",
    "on.Swap(({ event }) => event.amonut);",
    "on.Swap(({ event }) => event.fee + 1);",
    'Pool.save({ id: "a", volume: 1, tags: [] });',
    'Pool.save({ id: "a", tags: [] });',
    'Pool.find(Pool.volume.gt("5"));',
    'Pool.find(Reserved.id.eq("a"));',
    'Pool.find(Pool.volume.contains("a"));',
    'on.Swap({ preprocess: ({ read }) => read.amm("").quote("1", null), handle() {} });',
    "process.exit();",
  ];
  const cwd = makeFolder(
    projectWith({
      "index/handlers.ts": HANDLERS,
      "index/handlers.test.ts": tests,
      "index/wrong.ts": `import { class as Reserved, on, Pool } from "forc-index/generated";\n${wrong.join("\n")}`,
    }),
  );
  await runCli(["create", "--handlers"], { cwd });
  const places = typeErrors(cwd).match(/\w+\.ts\(\d+/g);
  expect([...new Set(places)], typeErrors(cwd)).toEqual(wrong.map((_, place) => `wrong.ts(${place + 2}`));

  const { status, stdout } = await runCli(["test", "--logs"], { cwd });
  expect(stdout).toMatch(/test everything \.\.\. ok .*\n +info: fee null\n/);
  expect(stdout).toMatch(/failures:\n +test starts empty, index\/handlers\.test\.ts\n/);
  expect(stdout).toMatch(/expected: \[\{ id: "5" \}\]\n +actual: \[\]\n +at index\/handlers\.test\.ts:16:/);
  expect(stdout).toContain("test result: FAILED. 1 passed; 1 failed");
  expect(status).toBe(101);
  const filtered = await runCli(["test", "every"], { cwd });
  expect([filtered.status, filtered.stdout.includes("fee"), /filtered 1 test\n/.test(filtered.stdout)]).toEqual([
    0,
    false,
    true,
  ]);
});

test("a bundle has the same bytes wherever the project lies, whatever its line ends, and no absolute path", () => {
  const files = { "index/handlers.ts": `${HANDLERS}import "./more/ids";`, "index/more/ids.ts": "console.log(`a\nb`);" };
  const here = makeFolder(projectWith(files));
  const moved = Object.entries(projectWith(files)).map(([path, content]) => [
    `deeper/${path}`,
    typeof content === "string" ? content.replaceAll("\n", "\r\n") : content,
  ]);
  const there = makeFolder({
    ...Object.fromEntries(moved),
    "tsconfig.json": { compilerOptions: { alwaysStrict: true } },
  });

  expect(build(join(there, "deeper")).serialized).toBe(build(here).serialized);
  expect(JSON.parse(build(here).bundle.handlers.sourceMap).sources.sort()).toEqual([
    "index/handlers.ts",
    "index/more/ids.ts",
  ]);
});

test("mistakes name their file and line, and state in a module gets a warning", () => {
  const folder = makeFolder(projectWith({}));
  const buildWith = (source) => () => {
    writeFileSync(join(folder, "index/handlers.ts"), source);
    return build(folder);
  };
  expect(mistakeOf(() => build(folder))).toMatch(/Forc\.toml:\d+.*handlers\.ts, which is not a file/);
  for (const save of [savedAs["UTF-16 with a mark and CRLF"], savedAs["big-endian UTF-16"]]) {
    expect(buildWith(save(HANDLERS))().bundle).toEqual(buildWith(HANDLERS)().bundle);
  }
  expect(mistakeOf(buildWith("\nconst = 1;"))).toMatch(/index\/handlers\.ts:2:7: Expected identifier/);
  expect(mistakeOf(buildWith('import "node:fs";'))).toMatch(
    /handlers\.ts:1:8: Could not resolve "node:fs".*of Node's only buffer/,
  );
  expect(mistakeOf(buildWith('import { Poll } from "forc-index/generated"; Poll.load("");'))).toMatch(
    /has no Poll\. Did you mean Pool/,
  );
  expect(
    buildWith("const FEES = { a: 1 };\nlet seen = 0;\nconst cache = new Map<string, number>();")().warnings,
  ).toEqual([
    expect.stringMatching(/handlers\.ts:2: seen can be reset/),
    expect.stringMatching(/handlers\.ts:3: cache can be reset/),
  ]);
  writeFileSync(join(folder, "index/entities.graphql"), "type Pool @entity {\n  id: ID!\n  volume: U65!\n}");
  expect(mistakeOf(() => build(folder))).toMatch(/entities\.graphql:3:\d+: .*U65/);
});
