import { createHash, createHmac } from "node:crypto";
import { format } from "node:util";
import BigNumber from "bignumber.js";
import { Address, BigNumberCoder, getMintedAssetId, hexlify } from "fuels";
import { afterAll, beforeAll, expect, test } from "vitest";
import { LEDGER, ledger, payment, range } from "../indexing/ledger.ts";
import { makeChain, makeId, startReplayNode } from "../replay/index.ts";
import { startTestPlatform } from "../support/platform.ts";
import { makeBundle } from "../support/service-client.ts";
import { entityRows, withHandlers } from "./with-handlers.ts";

const RESULT = "type Result @entity { id: ID! value: Json! }";
const blocks = makeChain(range(1, 6).map((amount) => [payment(amount), payment(10 * amount)]));
const sha256 = (text) => createHash("sha256").update(text).digest("hex");

let node;
let platform;
beforeAll(async () => {
  node = await startReplayNode({ blocks });
  platform = await startTestPlatform(node.url, { worker: { trusted: ["trusted"] } });
});
afterAll(() => Promise.all([platform.close(), node.close()]));

async function resultsOf(service, namespace, identifier, source) {
  await service.deploy(withHandlers(makeBundle(ledger(), { namespace, identifier }), RESULT, source));
  const rows = await entityRows(service, "Result", "id, value", `${namespace}.${identifier}`);
  return Object.fromEntries(rows.map(({ id, value }) => [id, value]));
}

/** What each expression gives for the first payment, which must be the same in both engines. */
async function evaluate(identifier, imports, expressions) {
  const saves = Object.entries(expressions).map(([id, text]) => `Result.save({ id: "${id}", value: ${text} });`);
  const source = `${imports}\non.Paid(({ event, meta }) => { if (event.amount !== 1n) return;\n${saves.join("\n")} });`;
  const [sandboxed, trusted] = await Promise.all(
    ["acme", "trusted"].map((each) => resultsOf(platform, each, identifier, source)),
  );
  expect(trusted).toEqual(sandboxed);
  return sandboxed;
}

test("packages give in both engines what they give in Node", async () => {
  const imports = `import { Address, BigNumberCoder, bn, getMintedAssetId, hexlify, sha256, toUtf8Bytes } from "fuels";
    import BigNumber from "bignumber.js"; import BN from "bn.js"; import DecimalJs from "decimal.js"; import _ from "lodash";
    import { v4, v5 } from "uuid"; import { nanoid } from "nanoid";`;
  expect(
    await evaluate("packages", imports, {
      address: "new Address(meta.contractId).toChecksum()",
      bn: 'bn("18446744073709551615").mul(3).toString()',
      sha256: 'sha256(toUtf8Bytes("é"))',
      asset: `getMintedAssetId(meta.contractId, "${makeId("sub")}")`,
      coder: 'hexlify(new BigNumberCoder("u64").encode("258"))',
      bignumber: "new BigNumber(event.amount).div(3).toFixed()",
      bnjs: 'new BN("ff", 16).pow(new BN(9)).toString()',
      decimal: "new DecimalJs(2).sqrt().toFixed(10)",
      lodash:
        "[_.isPlainObject(event), _.isEqual(_.cloneDeep(event), { amount: 1n }), _.size(event), _.sortBy([3, 1, 2])]",
      uuid: '[v4(), v5("www.example.com", v5.DNS)]',
      nanoid: "nanoid()",
    }),
  ).toEqual({
    address: new Address(LEDGER).toChecksum(),
    bn: String(3n * (2n ** 64n - 1n)),
    sha256: `0x${sha256("é")}`,
    asset: getMintedAssetId(LEDGER, makeId("sub")),
    coder: hexlify(new BigNumberCoder("u64").encode("258")),
    bignumber: new BigNumber(1).div(3).toFixed(),
    bnjs: String(255n ** 9n),
    decimal: "1.4142135624",
    lodash: [true, true, 1, [1, 2, 3]],
    // The second is RFC 9562's own example.
    uuid: [
      expect.stringMatching(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/),
      "2ed6657d-e927-568b-95e1-2665a8aea6a2",
    ],
    nanoid: expect.stringMatching(/^[\w-]{21}$/),
  });
});

test("Node's modules and the web's globals give what they give in Node", async () => {
  const expressions = {
    hashes:
      '["sha256", "sha512", "sha1", "md5", "sha3-256"].map((name) => createHash(name).update("é").update(Uint8Array.of(1)).digest("hex"))',
    hmac: 'createHmac("sha256", "key").update("ff00", "hex").digest("base64url")',
    buffer: '[Buffer.from("é😀").toString("base64"), String(Buffer.from("0100000000000000", "hex").readBigUInt64LE())]',
    text: '[[...new TextEncoder().encode("é😀\\ud800")], new TextDecoder().decode(Uint8Array.of(0xef, 0xbb, 0xbf, 0x61, 0xff))]',
    url: '[new URL("../b?x=1 2#h", "https://Bücher.example:443/a/c/").href, new URLSearchParams("a=1+2").get("a")]',
    clone: "String(structuredClone({ map: new Map([[1, new Set([5n])]]) }).map.get(1).has(5n))",
    base64: '[atob("aGk="), btoa("hi")]',
    format: 'format("%s has %d: %j", "a", 2, { b: 1 })',
  };
  const imports =
    'import { createHash, createHmac } from "node:crypto"; import { Buffer } from "buffer"; import { format } from "node:util";';
  const inNode = (text) =>
    new Function("createHash", "createHmac", "format", `return ${text}`)(createHash, createHmac, format);
  expect(await evaluate("globals", imports, expressions)).toEqual(
    Object.fromEntries(Object.entries(expressions).map(([id, text]) => [id, inNode(text)])),
  );
});

test("what JavaScript leaves to the engine is the same in both", async () => {
  const samples = (body) => `Array.from({ length: 200 }, (_, i) => String(${body})).join()`;
  const results = await evaluate("engines", "", {
    math: samples(
      "[Math.exp(i / 37), Math.log10(i), Math.hypot(i, 0.3), Math.sin(i), Math.pow(i / 7, 1.5), 10 ** (i - 100)]",
    ),
    powers: "String(2n ** 70n)",
    dates:
      '[String(new Date()), new Date().toLocaleString(), new Date().getHours(), Date.parse("Jan 2 2025"), String(+new Date("2025-1-2 3:04"))]',
    text: '[["b", "A", "é", "a"].sort((a, b) => a.localeCompare(b)), (1234.5).toLocaleString(), 1234n.toLocaleString()]',
    newer:
      "[Object.groupBy([1, 2], (n) => n % 2), [...new Set([1]).union(new Set([2]))], [1, 2].values().map((n) => n).toArray()]",
    absent:
      '["Intl", "WebAssembly", "process", "setTimeout", "performance", "WeakRef", "gc"].map((name) => typeof globalThis[name])',
  });
  expect(results).toMatchObject({
    powers: "1180591620717411303424",
    newer: [{ 0: [2], 1: [1] }, [1, 2], [1, 2]],
    absent: Array(7).fill("undefined"),
  });
});

test("an id from hashId is the SHA-256 of its values as JSON", async () => {
  const results = await evaluate("ids", "", {
    ids: '[hashId("a", 1n), hashId("a", 1), hashId("a1"), hashId({ b: null, a: [true, "é"] }, new Decimal("1.50"))]',
  });
  expect(results.ids).toEqual(['["a",1]', '["a",1]', '["a1"]', '[{"a":[true,"é"],"b":null},1.5]'].map(sha256));
});

test("the clock and random values follow from the event's place, at any batch size and across restarts", async () => {
  const source = `import { v4 } from "uuid"; import { nanoid } from "nanoid"; import { randomBytes } from "node:crypto";
    const atLoad = [Date.now(), Math.random()];
    on.Paid(({ meta }) => Result.save({ id: meta.id, value: {
      atLoad, time: new Date().toISOString() === meta.timestamp && Date.now(), random: [Math.random(), v4(), nanoid(), randomBytes(40).toString("hex")],
    } }));`;
  const whole = await resultsOf(platform, "acme", "random", source);
  const values = Object.values(whole);
  expect(new Set(values.flatMap(({ random }) => random)).size).toBe(4 * 12);
  const times = blocks.slice(1).map(({ header }) => Number(BigInt(header.time) - 2n ** 62n - 10n) * 1000);
  expect(values.map(({ time }) => time)).toEqual(times.flatMap((time) => [time, time]));

  const growing = await startReplayNode({ blocks: blocks.slice(0, 4) });
  const other = await startTestPlatform(growing.url, { worker: { batchSize: 1, trusted: ["*"] } });
  try {
    await resultsOf(other, "acme", "random", source);
    await other.restartWorker(() => growing.append(blocks.slice(4)));
    await other.caughtUp("acme/random", 6);
    expect(await resultsOf(other, "acme", "random", source)).toEqual(whole);
  } finally {
    await Promise.all([other.close(), growing.close()]);
  }
});

test("only the namespaces that are named run in V8", async () => {
  const source = 'on.Paid(() => Result.save({ id: "quickjs", value: "InternalError" in globalThis }));';
  const results = await Promise.all(["acme", "trusted"].map((each) => resultsOf(platform, each, "engine", source)));
  expect(results).toEqual([{ quickjs: true }, { quickjs: false }]);
});
