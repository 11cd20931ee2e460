import { afterAll, beforeAll, expect, test } from "vitest";
import { ledger, payment, range } from "../indexing/ledger.ts";
import { makeBlock, makeChain, startReplayNode } from "../replay/index.ts";
import { engineUnderTest, startTestPlatform } from "../support/platform.ts";
import { makeBundle } from "../support/service-client.ts";
import { ADD_TO_TOTAL, entityRows, failed, loggedLines, TOTAL, withHandlers } from "./with-handlers.ts";

const ENTITIES = `${TOTAL}
type Name @entity { id: ID! text: String! @unique }
type Fixed @entity(immutable: true) { id: ID! amount: U64! }`;

let node;
let platform;
beforeAll(async () => {
  // Block 2N pays N.
  node = await startReplayNode({ blocks: makeChain(range(1, 20).flatMap((amount) => [[], [payment(amount)]])) });
  platform = await startTestPlatform(node.url, { worker: { handlerMs: 1000 } });
});
afterAll(() => Promise.all([platform.close(), node.close()]));

let deployed = 0;
/** The statement is on line 7 of handlers.ts, and runs for the payment of 7. */
/** Loops that must each use up their time take turns on one thread, which a busy machine gives a fraction of a core. */
const PATIENCE_MS = 240_000;

async function failWith(statement) {
  const identifier = `app${++deployed}`;
  const source = `${ADD_TO_TOTAL}\non.Paid(({ event }: { event: { amount: bigint } }) => { if (event.amount !== 7n) return;\n${statement}\n});
    on.Paid(({ event }) => { if (event.amount === 1n) { Name.save({ id: "a", text: "taken" }); Fixed.save({ id: "a", amount: 1n }); } });`;
  await platform.upload(withHandlers(makeBundle(ledger(), { identifier }), ENTITIES, source));
  const live = await failed(platform, `acme/${identifier}`, PATIENCE_MS);

  expect(live.indexedHeight, live.problem).toBe(13);
  expect(await entityRows(platform, "Total", "sum::int, count::int", `acme.${identifier}`)).toEqual([
    { sum: 21, count: 6 },
  ]);
  expect(await platform.rows(`acme/${identifier}`, "Paid", "amount")).toHaveLength(6);
  return { ...live, identifier };
}

test("an error stops at the last good block, with the event, the logs and a trace into the TypeScript", async () => {
  const { problem, identifier } = await failWith(
    `console.warn("about to"); [1].map(function inner() { throw new RangeError("too much"); });`,
  );
  expect(problem).toMatch(
    /^The handler for Paid failed in block 14, transaction 0x\w{64}, receipt 1: RangeError: too much\n/,
  );
  expect(problem).toMatch(/\n {4}at inner \(handlers\.ts:7:\d+\)\n/);
  expect(problem).toContain('It was given {"amount":"7"}');
  expect(await loggedLines(platform, identifier)).toEqual(["about to", problem]);
});

test.for([
  ["return (async () => { await 0; null.x; })();", /TypeError.*\n {4}at handlers\.ts:7/],
  ["throw null;", /It threw null/],
  ["return new Promise(() => {});", /nothing will settle/],
  ["crypto.getRandomValues(new Uint8Array(4096));", /at most 255 random bytes at once/],
  ["event.amuont;", /Paid has no amuont\. Did you mean amount\?\n.*handlers\.ts:7/],
  ['Total.load("all").cuont;', /Total has no cuont\. Did you mean count\?/],
  ["Total.deleteMany(Total.count.eq(6), Total.sum.eq(0n));", /deleteMany\(first\.and\(second\)\)/],
  ['fetch("/");', /no network/],
  ["globalThis.process.exit();", /TypeError/],
  [
    'Total.save({ id: "x", sum: -1n, count: 0 });',
    /Total\.sum must be a bigint from 0 to 18446744073709551615, and is -1n.\n.*handlers\.ts:7/,
  ],
  ['Total.save({ id: "x", sum: 1n, count: 0, cuont: 1 });', /Total has no field cuont/],
  ['Name.save({ id: "x", text: "x".repeat(2e6) });', /Name\.text.*larger than.*\n.*handlers\.ts:7/],
  ['Name.save({ id: "b", text: "taken" });', /Name "b"/],
  ['Fixed.save({ id: "a", amount: 2n });', /Fixed "a" was changed, but it is immutable/],
  ["on.Paid(() => {});", /only be added while the file loads/],
  ["(function down() { down(); })();", /stack overflow|call stack size/],
  ["for (let id = 0; ; id++) Total.delete(String(id));", /more than 200000 entities|more than 1 s/],
  [
    'Object.prototype.toJSON = function () { if (this.changes) this.changes = [[0, 2, "x", null], [0, 999, "x", null]]; return this; };',
    /makes no sense/,
  ],
])("%s fails its block and no other", async ([statement, cause]) => {
  expect((await failWith(statement)).problem).toMatch(cause);
});

test("an endless loop or allocation fails that deployment alone", { timeout: PATIENCE_MS }, async () => {
  const faults = [
    ["try { for (;;); } catch {}", /Paid failed in block 14.*ran for more than 1 s.*\n.*handlers\.ts:/],
    ...(engineUnderTest.trusted
      ? [
          // In a thread of the service's own, V8 would abort the whole process for this.
          [
            "const all = new Map(); for (let key = 0; ; key++) all.set(key, new Array(1 << 22).fill(key));",
            /MB of memory|more than 1 s/,
          ],
        ]
      : [
          [
            "const all = []; try { for (;;) all.push(new ArrayBuffer(1 << 22)); } catch {}",
            /more than 256 MB of memory/,
          ],
          // Each step is so long that QuickJS never looks for an interruption.
          ['const long = "a".repeat(2e6); for (;;) long.indexOf("a".repeat(1e6) + "b");', /ran for more than 1 s/],
        ]),
    ["return (async () => { for (;;) await 0; })();", /ran for more than 1 s|MB of memory/],
  ];
  const failing = Promise.all(faults.map(([statement]) => failWith(statement)));
  await platform.deploy(withHandlers(makeBundle(ledger(), { namespace: "neighbour" }), TOTAL, ADD_TO_TOTAL));
  for (const [place, { problem }] of (await failing).entries()) expect(problem).toMatch(faults[place][1]);

  node.append([makeBlock(41, [payment(1000)])]);
  await platform.caughtUp("neighbour/app", 41);
  expect(await entityRows(platform, "Total", "sum::int", "neighbour.app")).toEqual([{ sum: 1210 }]);
  const [{ used }] =
    await platform.sql`select handler_ms::int as used from forc_index.deployments where identifier = ${`app${deployed}`}`;
  expect(used).toBeGreaterThan(1000);
});

test.for([
  ['throw new Error("at the top");', /The handlers failed in block 0: Error: at the top\n {4}at handlers\.ts:2/],
  ['Total.load("all");', /Total cannot be used at the top level/],
  [
    { code: "this is not JavaScript", sourceMap: "nor this JSON" },
    /The handlers failed in block 0: (expecting|Unexpected)/,
  ],
])("code that cannot load fails before the first block: %j", async ([source, cause]) => {
  const bundle = makeBundle(ledger(), { identifier: `app${++deployed}` });
  await platform.upload(
    typeof source === "string" ? withHandlers(bundle, TOTAL, source) : { ...bundle, handlers: source },
  );
  expect((await failed(platform, `acme/${bundle.identifier}`)).problem).toMatch(cause);
});
