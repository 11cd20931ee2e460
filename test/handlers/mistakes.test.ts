import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { runHandlerTests } from "@forc-index/handlers";
import { STRICT_MARK } from "@forc-index/handlers/api";
import { buildProject, bundleDigest, findProjects, planIndexer } from "@forc-index/project";
import { expect, test } from "vitest";
import { id, indexedManifest, makeFolder, mistakeOf } from "../cli/sway-project.ts";
import { ledger, ledgerAbi } from "../indexing/ledger.ts";
import { runCli } from "../support/cli.ts";
import { makeBundle } from "../support/service-client.ts";
import { withHandlers } from "./with-handlers.ts";

const ENTITIES = `type Order @entity { id: ID! amount: U64! name: String @unique json: Json time: DateTime float: Float int: Int }
  type Fixed @entity(immutable: true) { id: ID! amount: U64! }`;

/** Runs each statement as a handler test, and gives its error's first line. */
async function errorsOf(statements, edit = (code) => code) {
  const tests = statements.map((statement) => `test("", () => { ${statement} });`);
  const source = `const { test, emit } = module.testing; let run = () => {}; on.Paid((input) => run(input));\n${tests.join("\n")}`;
  const bundle = withHandlers(makeBundle(ledger()), ENTITIES, source.replace("module.testing", "TESTING"));
  const code = edit(bundle.handlers.code.replace("TESTING", 'require("forc-index/testing")'));
  const outcomes = await runHandlerTests(planIndexer(bundle), { code, sourceMap: "" }, () => true);
  return outcomes.map(({ failure }) => failure?.split("\n")[0]);
}

const MISTAKES = [
  ["Order.findMany(Order.amount.eq(1n), Order.id.eq('a'))", /Order\.findMany\(first\.and\(second\)\)/],
  ["Order.findMany(undefined, { limt: 1 })", /no option limt\. Did you mean limit/],
  ["Order.findMany(undefined, 5)", /options of Order\.findMany must be an object/],
  ["Order.find(undefined, { limit: 5 })", /no option limit/],
  ["Order.delete('a', 'b')", /takes 1 argument, and was given more/],
  ["Order.amount.eq(1n, 2n)", /Order\.amount\.eq takes 1 argument/],
  ["Order.amount.eq(1n).not(Order.id.eq('a'))", /not takes no argument/],
  ["Order.id.in('abc')", /must be a list/],
  ["Order.amuont.eq(1n)", /Order has no amuont\. Did you mean amount/],
  ["Order.getOrCreate('a', { id: 'b', amount: 1n })", /id among the values/],
  ["run = ({ meta }) => meta.blockNumber; emit.Paid()", /meta has no blockNumber/],
  ["Order.save({ id: 'a', amount: 1n, json: ['a😀'.slice(0, 2)] })", /Order\.json must be Unicode text/],
  ["Order.save({ id: 'a', amount: 1n, time: new Date(3e14) })", /Order\.time must be/],
  ["Order.save({ id: 'a', amount: 1n, float: 0 / 0 })", /Order\.float must be a finite number/],
  ["Order.save({ id: 'a', amount: 1n, int: 2 ** 31 })", /Order\.int must be a number from -2147483648/],
  ["for (const id of 'ab') Order.save({ id, amount: 1n, name: 'x' })", /Order "b" has the same name as "a"/],
  [
    "run = ({ event }) => Fixed.save({ id: 'a', ...event }); emit.Paid({ amount: 1n }); emit.Paid({ amount: 2n })",
    /Fixed "a" was changed/,
  ],
  ["hashId(undefined)", /A value for hashId must be/],
];

test("each mistake is an error that names it", async () => {
  expect(await errorsOf(MISTAKES.map(([statement]) => statement))).toEqual(
    MISTAKES.map(([, cause]) => expect.stringMatching(cause)),
  );
});

test("what only looks like one is none", async () => {
  const statements = [
    "['a', 'b'].map(Order.load); new Set(['a']).forEach(Order.delete)",
    "run = ({ event, meta }) => JSON.stringify([meta, 'memo' in event, { ...event }.memo]); emit.Paid()",
    "Fixed.save({ id: 'a', amount: 1n }); Order.save(Fixed.load('a'))",
    "run = ({ event }) => Fixed.save({ id: 'a', ...event }); emit.Paid({ amount: 1n }); emit.Paid({ amount: 1n })",
  ];
  expect(await errorsOf(statements)).toEqual(statements.map(() => undefined));
});

test("code that was bundled without the mark keeps its old rules, and its digest", async () => {
  const statements = ["run = ({ event }) => event.memo; emit.Paid()", "Order.load('a', 'b')", MISTAKES[0][0]];
  expect(await errorsOf(statements, (code) => code.replace(STRICT_MARK, ""))).toEqual([
    undefined,
    undefined,
    expect.stringMatching(MISTAKES[0][1]),
  ]);
  const bundle = withHandlers(makeBundle(ledger()), ENTITIES, "on.Paid(() => {});");
  const unmarked = { ...bundle, handlers: { ...bundle.handlers, code: bundle.handlers.code.replace(STRICT_MARK, "") } };
  expect(bundleDigest(unmarked)).toBe(bundleDigest(bundle));
});

const project = (entities, handlers = "") =>
  makeFolder({
    "Forc.toml": indexedManifest(
      `abi = "abi.json"\ncontract_id = "${id("1")}"\nstart_block = 0\nentities = "entities.graphql"\nhandlers = "handlers.ts"`,
    ),
    "abi.json": ledgerAbi,
    "entities.graphql": entities,
    "handlers.ts": handlers,
  });

test("`build` loads the handlers, and says what is wrong at which line", async () => {
  const cwd = project("type Order @entity { id: ID! price: BigDecimal }");
  const build = (source) => {
    writeFileSync(
      join(cwd, "handlers.ts"),
      source && `import { on, onReceipt } from "forc-index/generated";\n${source}`,
    );
    return runCli(["build"], { cwd });
  };
  const misspelt = await build("on.Piad(() => {});");
  expect([misspelt.status, misspelt.stderr]).toEqual([
    1,
    expect.stringMatching(/on has no Piad\. Did you mean Paid\?\s+at handlers\.ts:2:/),
  ]);
  const idle = await build('onReceipt("PANIC", () => {});');
  expect(idle.status).toBe(0);
  expect(idle.stdout + idle.stderr).toMatch(
    /give the type Decimal to Order\.price[\s\S]*PANIC.*will never run.*includeFailed/,
  );
  const empty = await build("");
  expect([empty.status, empty.stdout + empty.stderr]).toEqual([0, expect.stringContaining("adds no handler")]);
});

test("`build` reports all of a schema's mistakes at once, and none that follows from another", () => {
  const folder = project(`type Pool @entity(history: soon) {
  id: U64!
  volume: U65!
  fee U16
  swaps: [Swap!]! @derivedFrom(field: "pool")
}
type Swap @entity @index(fields: ["nope", "size"]) {
  id: ID!
  pool: Pol!
  size: Int @uniqe
}
type Wide @entity @index(fields: ["a", "b", "c"]) { id: ID! a: String b: String c: String }`);
  const lines = mistakeOf(() => buildProject(findProjects(folder).projects[0])).split("\n");
  expect(lines.map((line) => /entities\.graphql:(\d+):\d+: (.{12})/.exec(line).slice(1).join(" "))).toEqual([
    "1 `history` is",
    "2 An id is tex",
    "3 There is no ",
    "4 Expected `:`",
    "7 `Swap` has n",
    "9 There is no ",
    "10 There is no ",
    "12 These fields",
  ]);
});
