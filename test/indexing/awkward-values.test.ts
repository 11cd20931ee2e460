import { expect, test } from "vitest";
import { logDataReceipt, makeChain } from "../replay/index.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";
import { makeBundle } from "../support/service-client.ts";
import { encode, LEDGER, range, succeeding } from "./ledger.ts";
import { startService } from "./start-service.ts";

/** Indexes one transaction of logs, each `[type, …parts]`, and returns a reader of tables. */
async function indexLogs(description, logs, indexes = []) {
  const receipts = logs.map(([type, ...parts]) =>
    logDataReceipt({ id: LEDGER, logId: logIdOf(description, type), data: encode(...parts) }),
  );
  const { platform } = await startService(makeChain([[succeeding(...receipts)]]));
  const { live } = await platform.deploy(makeBundle({ abi: buildAbi(description), ids: [LEDGER] }, { indexes }));
  expect(live.undecoded).toBe(0);
  return { platform, rows: (table, fields) => platform.rows("acme/app", table, fields) };
}

const text = (value) => encode(Buffer.from(value).length, Buffer.from(value).toString("hex"));

test("a logged value that takes no bytes is a row, with or without forc's one zero byte", async () => {
  const logs = [["()"], ["()", "00"], ["Empty", "00"], ["u8", "00"]];
  const { platform } = await indexLogs({ structs: { Empty: {} }, logs: ["()", "Empty", "u8"] }, logs);
  const [{ rows }] = await platform.deployments("acme/app");
  expect(Object.values(rows).sort()).toEqual([1, 1, 2]);
});

test("strings come back whole and distinct, alone and in a Vec, however long and with an index", async () => {
  const long = range(1, 3000)
    .map((number) => (number * 7919).toString(36))
    .join("");
  const strings = [
    "bob",
    "bob\0",
    "bob\x01\x01",
    "\\N",
    "a\tb\nc\r\\",
    "\\.",
    "'; drop table x; --",
    "\ufeffé😀",
    "",
    "\\u0000",
    long,
  ];
  const description = { structs: { Named: { name: "String", aliases: "Vec<String>" } }, logs: ["Named"] };
  const logs = [...strings, Buffer.of(0x61, 0xff, 0x62)].map((value) => ["Named", text(value), 1, text(value)]);

  const { rows, platform } = await indexLogs(description, logs, ["Named.name"]);

  expect(await rows("Named", "name aliases")).toEqual(
    [...strings, "a\ufffdb"].map((name) => ({ name, aliases: [name] })),
  );
  const found = await platform.query(
    "acme/app",
    "query ($name: String) { Named(where: { name: { eq: $name } }) { totalCount } }",
    { name: "bob\0" },
  );
  expect(found.Named.totalCount).toBe(1);
});

test("awkward names each get a table or a column of their own", async () => {
  const [first, second] = ["A", "B"].map((last) => "Long".padEnd(69, "g") + last);
  const description = {
    structs: {
      [first]: { n: "u64" },
      [second]: { n: "u64" },
      Order: { id: "u64" },
      Query: { n: "u64" },
      PageInfo: { n: "u64" },
      Query_pkey: { n: "u64" },
      Row: {
        id: "u64",
        order: "Order",
        from: "u64",
        block_height: "u64",
        order_id: "u64",
        xmin: "u64",
        constructor: "u64",
      },
    },
    enums: { "a::Error": { One: "()" }, "b::Error": { Two: "()" } },
    logs: [first, second, "Row", "Query", "PageInfo", "Query_pkey", "a::Error", "b::Error"],
  };
  const logs = [
    [first, 1],
    [second, 2],
    ["Row", 1, 2, 3, 4, 5, 6, 7],
    ["Query", 3],
    ["PageInfo", 4],
    ["a::Error", 0],
    ["b::Error", 0],
  ];

  const { rows } = await indexLogs(description, logs, [`${first}.n`, `${second}.n`]);

  expect(await Promise.all([first, second, "Query", "PageInfo"].map((table) => rows(table, "n")))).toEqual(
    ["1", "2", "3", "4"].map((n) => [{ n }]),
  );
  expect(await rows("Row", "id order { id } from block_height order_id xmin constructor")).toEqual([
    { id: "1", order: { id: "2" }, from: "3", block_height: "4", order_id: "5", xmin: "6", constructor: "7" },
  ]);
  expect([await rows("a_Error", "value"), await rows("b_Error", "value")]).toEqual([
    [{ value: "One" }],
    [{ value: "Two" }],
  ]);
});

test("the largest integers are exact", async () => {
  const description = { structs: { Limits: { a: "u32", b: "u64", c: "u256" } }, logs: ["Limits"] };
  const { rows } = await indexLogs(description, [["Limits", "ff".repeat(4 + 8 + 32)]]);
  expect(await rows("Limits", "a b c")).toEqual([
    { a: 4294967295, b: String(2n ** 64n - 1n), c: String(2n ** 256n - 1n) },
  ]);
});

test("10,000 ten-field events in one block, in identical pairs, are 10,000 rows", async () => {
  const description = {
    structs: { Wide: Object.fromEntries(range(0, 9).map((field) => [`f${field}`, "u64"])) },
    logs: ["Wide"],
  };
  const values = range(0, 9999).map((place) => place >> 1);
  const { rows } = await indexLogs(
    description,
    values.map((value) => ["Wide", ...Array(10).fill(value)]),
  );
  expect(await rows("Wide", "f9")).toEqual(values.map((value) => ({ f9: String(value) })));
});
