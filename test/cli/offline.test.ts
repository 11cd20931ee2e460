import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { cleanEnvironment, cliPath, runCli } from "../support/cli.ts";
import { describeUnless } from "../support/skip.ts";
import { abiOf, id, indexedManifest, makeFolder, packageManifest, record } from "./sway-project.ts";

const ABI = { "out/debug/amm-abi.json": abiOf() };
const { version, description } = JSON.parse(readFileSync("package.json", "utf8"));

test("answers --version and -h as fuelup and forc expect", async () => {
  expect(await runCli(["--version"])).toEqual({ status: 0, stdout: `forc-index ${version}\n`, stderr: "" });
  expect((await runCli(["-h"])).stdout.split("\n")[1]).toBe(description);
});

describeUnless(spawnSync("forc", ["--version"]).error && "forc is not on PATH")("as a plugin of the real forc", () => {
  test("is listed with its description, and leaves a manifest that forc reads", () => {
    const cwd = makeFolder({ "Forc.toml": `${packageManifest()}implicit-std = false\n`, "src/main.sw": "library;\n" });
    const bin = makeFolder();
    // As npm installs a command.
    chmodSync(cliPath(), 0o755);
    symlinkSync(cliPath(), join(bin, "forc-index"));
    const env = cleanEnvironment({ PATH: bin + delimiter + process.env.PATH });
    const forc = (...args) => execFileSync("forc", args, { cwd, env, encoding: "utf8", stdio: "pipe" });
    expect(forc("plugins", "--describe")).toContain(description);
    expect(JSON.parse(forc("index", "create", "--namespace", "acme", "--json")).namespace).toBe("acme");
    expect(forc("check", "--offline")).not.toMatch(/unused manifest key/i);
  });
});

test("create warns without an ABI, and generates the schema with one", async () => {
  const early = await runCli(["create"], {
    cwd: makeFolder({ "Forc.toml": packageManifest() }),
    env: { USER: "Ada L" },
  });
  expect(early).toMatchObject({ status: 0, stdout: "" });
  expect(early.stderr).toMatch(/^ {5}Created ada-l\/amm in Forc.toml.*\nwarning: .*Run `forc build`/);

  const folder = makeFolder({ "Forc.toml": packageManifest(), ...ABI });
  const { stdout } = await runCli(["create", "--path", folder, "--namespace", "acme", "--identifier", "dex", "--json"]);
  const schema = join(folder, "out/index/schema.graphql");
  expect(JSON.parse(stdout)).toMatchObject({ namespace: "acme", identifier: "dex", schema });
  expect(readFileSync(schema, "utf8")).toContain("type Swap {");
});

test("build gives the same bytes in another folder, and only warns without an id", async () => {
  const outputs = [];
  for (const abi of [abiOf(), JSON.stringify(abiOf(), null, 4)]) {
    const cwd = makeFolder({ "Forc.toml": indexedManifest(), "out/debug/amm-abi.json": abi });
    expect(await runCli(["build"], { cwd })).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("warning: amm has no contract id"),
    });
    outputs.push(
      ["bundle.json", "schema.graphql", "client.ts"].map((name) => readFileSync(join(cwd, "out/index", name), "utf8")),
    );
  }
  expect(outputs[0]).toEqual(outputs[1]);
  for (const text of outputs[0]) expect(text).toContain("Swap");
});

test.each([
  ["no project", {}, /no Forc.toml/, /forc new/],
  ["no section", { "Forc.toml": packageManifest() }, /no \[project.metadata.index\] section/, /forc index create/],
  ["no ABI", { "Forc.toml": indexedManifest(), ...record(id("a"), 1) }, /no ABI/, /forc build.*abi = /],
  ["no id", { "Forc.toml": indexedManifest(), ...ABI }, /no contract id/, /forc deploy.*contract_id = /],
])("deploy with %s says what to add or run", async (_, files, message, hint) => {
  const { status, stdout, stderr } = await runCli(["deploy", "--json"], { cwd: makeFolder(files) });
  const { error } = JSON.parse(stdout);
  expect(error).toEqual({ message: expect.stringMatching(message), hint: expect.stringMatching(hint) });
  expect({ status, stderr }).toEqual({ status: 1, stderr: `error: ${error.message}\nhelp: ${error.hint}\n` });
});

test.each([
  [["delpoy"], 2, "Did you mean deploy?"],
  [["completions", "csh"], 2, "bash, zsh, fish, powershell, elvish"],
  [["stop", "amm"], 1, "Write namespace/identifier"],
  [["stop"], 1, "No indexer is named"],
  [["status", "--url", "indexer"], 1, "--url is not an http or https URL"],
])("explains %j without a stack trace", async (args, status, expected) => {
  const result = await runCli(args, { cwd: makeFolder() });
  expect(result).toEqual({ status, stdout: "", stderr: expect.stringContaining(expected) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test("in a workspace, a member that does not build is named, and the others are built", async () => {
  const cwd = makeFolder({
    "Forc.toml": '[workspace]\nmembers = ["pool", "amm"]',
    "pool/Forc.toml": indexedManifest("", "pool"),
    "amm/Forc.toml": indexedManifest(),
    "amm/out/debug/amm-abi.json": abiOf(),
  });
  const { status, stderr } = await runCli(["build"], { cwd });
  expect(status).toBe(1);
  expect(stderr).toMatch(/Finished amm\/out\/index\/bundle.json\nerror: acme\/pool: pool has no ABI/);
});
