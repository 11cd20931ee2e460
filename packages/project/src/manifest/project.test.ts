import { join } from "node:path";
import { expect, test } from "vitest";
import {
  abiOf,
  id,
  indexedManifest,
  makeFolder,
  mistakeOf,
  packageManifest,
  savedAs,
} from "../../../../test/cli/sway-project.ts";
import { buildProject } from "../build/build-project.ts";
import { findProjects } from "./project.ts";

const HEAD = packageManifest();
const ABI = JSON.stringify(abiOf(), null, 2);
const build = (manifest, abi = ABI) =>
  buildProject(findProjects(makeFolder({ "Forc.toml": manifest, "abi/amm.json": abi })).projects[0]);

const CLEAN = indexedManifest(
  `abi = "abi/amm.json"\ncontract_id = "${id("a")}"\nstart_block = 1200\nend_block = 9000\nnetwork = "mainnet"\nindexes = ["Swap.amount"]`,
);
const EXPECTED = {
  version: 1,
  namespace: "acme",
  identifier: "amm",
  network: "mainnet",
  contracts: [{ name: "amm", abi: abiOf(), ids: [id("a")], startBlock: 1200, endBlock: 9000 }],
  indexes: ["Swap.amount"],
};
const PAIRS = CLEAN.split("index]\n")[1].trim().split("\n");

test.each(Object.entries(savedAs))("reads a manifest and an ABI saved as %s", (_, save) => {
  expect(build(save(CLEAN), save(ABI)).bundle).toEqual(EXPECTED);
});

test.each(
  Object.entries({
    "an inline table": `${HEAD}metadata = { index = { ${PAIRS.join(", ")} } }`,
    "dotted keys": HEAD + PAIRS.map((pair) => `metadata.index.${pair}`).join("\n"),
    "kebab-case keys": CLEAN.replace(/_(id|block)/g, "-$1"),
    "an id in upper case": CLEAN.replace(id("a"), id("a").toUpperCase()),
    "an id without 0x, listed twice": CLEAN.replace(`"${id("a")}"`, `[" ${"a".repeat(64)} ", "${id("A")}"]`),
    "numbers in quotes": CLEAN.replace("1200", '"1_200"').replace("9000", "'9000'"),
    "a Windows path": CLEAN.replace('"abi/amm.json"', "'.\\abi\\amm.json'"),
    "one index without brackets": CLEAN.replace('["Swap.amount"]', '"Swap.amount"'),
    "no identifier": CLEAN.replace('identifier = "amm"', ""),
    "the spelling of forc's manual": CLEAN.replace("index]", "indexing]").replace("abi =", "schema_path ="),
  }),
)("reads %s", (_, manifest) => {
  expect(build(manifest).bundle).toEqual(EXPECTED);
});

test.each([
  ["contractId = 'a'", "unknown key `contractId`. Did you mean `contract_id`?"],
  ["constructor = 1", "unknown key `constructor`. The keys here are namespace,"],
  ["__proto__ = 1", "unknown key `__proto__`"],
  ['contract_id = "0x1234"', "it has 4 hex digits, not 64"],
  [`contract_id = "${id("g")}"`, "`g` is not a hex digit"],
  [`contract_id = ${id("a")}`, "contract_id must be text, in quotes"],
  [`contract_id = ["*", "${id("a")}"]`, "cannot be listed with others"],
  ["contract_id = []", "lists no contract"],
  ["start_block = -1", "-1, which is not a block height"],
  ["start_block = 1.5", "1.5, which is not a block height"],
  ['start_block = "1,20"', "in digits alone"],
  ['start_block = ""', "not a block height"],
  ["end_block = 4294967296", "from 0 to 2147483646"],
  ["network = mainnet", "Put text in quotes"],
  ["network = “mainnet”", "Use straight quotes"],
  ['abi = "out\\release\\a.json"', "Write paths with /"],
  ['abi = "out\\release"', "Write paths with /"],
  ['abi = "nowhere.json"', "there is no ABI at"],
  ['contracts = [{ name = "pool" }]', "has no abi"],
  ['end_block = 4\nstart_block = 5\nabi = "abi/amm.json"', "end_block 4 is before start_block 5"],
  ['indexes = ["Swap.amont"]\nabi = "abi/amm.json"', "amount"],
])("names the line and the cause of `%s`", (lines, cause) => {
  const message = mistakeOf(() => build(savedAs.CRLF(indexedManifest(lines))));
  expect(message).toContain("Forc.toml:9: ");
  expect(message).toContain(cause);
});

test.each([
  [indexedManifest("start_block = 1\nstart-block = 2"), /:10: start_block is already set at .*:9/],
  [indexedManifest(`contract_id = [\n"${id("a")}",\n"0x1",\n]`), /:11: contract_id "0x1"/],
  [
    indexedManifest('[[project.metadata.index.contracts]]\nabi = "a"\n[[project.metadata.index.contracts]]\nab = "a"'),
    /:12: .*`abi`/,
  ],
  [indexedManifest("[project.metadata.indexing]"), /:9: .* repeats/],
  [indexedManifest().replace('"acme"', '"Acme"'), /:7: "Acme" is not a valid namespace/],
  [indexedManifest().replace('"acme"', '"pg_pool"'), /:7: The namespace "pg_pool" is reserved by Postgres/],
  [`${HEAD}[project.metadata.index]`, /:5: the index section has no namespace/],
  [`${HEAD}[project.metadata.idnex]`, /Did you mean that by \[project.metadata.idnex\] at .*:5/],
  [HEAD, /has no \[project.metadata.index\] section. Run `forc index create`/],
  ["", /neither a \[project\] nor a \[workspace\]/],
  [Buffer.from(`${HEAD}# José`, "latin1"), /:5: this line is not valid UTF-8/],
  [savedAs["UTF-16 without a mark"](HEAD).subarray(0, -1), /middle of a UTF-16 character/],
])("explains a faulty manifest (%#)", (manifest, expected) => {
  expect(mistakeOf(() => build(manifest))).toMatch(expected);
});

test.each([
  ['{\n "a": [1,\n 2,],\n "b": 1\n}', /amm.json:3: not valid JSON: unexpected `\],`/],
  ['{\n "a": "b"\n "c": true\n}', /amm.json:3: not valid JSON/],
  ['{\n "a": tru', /amm.json:2: not valid JSON: it ends too early/],
  ["\n", /amm.json is empty/],
  ["[]", /amm.json: .*ABI/],
])("explains a faulty ABI (%#)", (abi, expected) => {
  expect(mistakeOf(() => build(CLEAN, abi))).toMatch(expected);
});

test("looks upward for the manifest, but not from a path that does not exist", () => {
  const folder = makeFolder({ "Forc.toml": CLEAN, "src/deep/a.sw": "" });
  expect(findProjects(join(folder, "src/deep")).projects[0].folder).toBe(folder);
  expect(findProjects(join(folder, "Forc.toml")).projects[0].folder).toBe(folder);
  expect(mistakeOf(() => findProjects(join(folder, "typo")))).toContain("does not exist");
});

test("a workspace gives defaults to its members, and to no other package", () => {
  const section = "[project.metadata.index]\n";
  const folder = makeFolder({
    "Forc.toml": `[workspace]\nmembers = ["./c/amm/", "lib", "pool"]\n[workspace.metadata.index]\nnamespace = "team"\nabi = "shared.json"\nschema_path = "api.graphql"\nstart_block = 7`,
    "c/amm/Forc.toml": packageManifest("amm") + section,
    "lib/Forc.toml": packageManifest("lib"),
    "pool/Forc.toml": indexedManifest("start_block = 9", "pool"),
    "stranger/Forc.toml": packageManifest("stranger") + section,
  });
  const summary = ({ namespace, identifier, schemaPath, settings }) => [
    namespace,
    identifier,
    schemaPath,
    settings.abi.value,
    settings.start_block.value,
  ];
  const amm = ["team", "amm", join(folder, "c/amm/api.graphql"), join(folder, "shared.json"), 7];
  const pool = ["acme", "pool", join(folder, "pool/api.graphql"), join(folder, "shared.json"), 9];
  expect(findProjects(folder).projects.map(summary)).toEqual([amm, pool]);
  expect(findProjects(join(folder, "c/amm")).projects.map(summary)).toEqual([amm]);
  expect(mistakeOf(() => findProjects(join(folder, "stranger")))).toContain("has no namespace");
});
