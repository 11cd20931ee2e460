import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify, stripVTControlCharacters } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { fillOf, SWAP, TOKEN, V1_SWAP } from "../examples/exchange-inputs.ts";
import { cleanEnvironment, cliPath } from "../support/cli.ts";
import { connectToService, eventually } from "../support/service-client.ts";
import { describeUnless } from "../support/skip.ts";
import {
  buildPackage,
  copyExample,
  deployPackage,
  deployWithForc,
  deployWithFuels,
  describeToolchain,
  isOnPath,
  startFuelNode,
} from "../support/toolchain.ts";

const COMPILING_MS = 600_000;

const edit = (path, change) => writeFileSync(path, change(readFileSync(path, "utf8")));

describeToolchain("`forc index`, with the real forc and fuel-core", () => {
  let home: string;
  let env: NodeJS.ProcessEnv;
  let example: ReturnType<typeof copyExample>;
  let pool: ReturnType<typeof copyExample>;
  let node: Awaited<ReturnType<typeof startFuelNode>>;
  let started: ChildProcess;
  let service: ReturnType<typeof connectToService>;

  async function forc(args, cwd = home) {
    const { stdout, stderr } = await promisify(execFile)("forc", args, { cwd, env });
    return stripVTControlCharacters(stdout + stderr);
  }

  /** Deploys the pool as a user would. Without `forc deploy` there is no record, so the user gives the id. */
  async function deployPool() {
    const { contract, id, recorded } = await deployPackage(node, pool.folder);
    if (!recorded) {
      edit(join(pool.folder, "Forc.toml"), (text) => `${text.replace(/^contract_id.*\n/m, "")}contract_id = "${id}"\n`);
    }
    return { id, trade: async (amount) => (await contract.functions.trade(amount).call()).waitForResult() };
  }
  const trades = () => service.rows("acme/pool", "Traded", "_contract_id amount volume");

  beforeAll(async () => {
    home = mkdtempSync(join(tmpdir(), "forc-index-plugin-"));
    // Under root, Postgres runs as another user, who has to get through this folder.
    chmodSync(home, 0o711);
    mkdirSync(join(home, "bin"));
    symlinkSync(cliPath(), join(home, "bin/forc-index"));
    env = cleanEnvironment({ PATH: join(home, "bin") + delimiter + process.env.PATH });
    example = copyExample("exchange");
    pool = copyExample("exchange/pool");
    node = await startFuelNode();

    const flags = ["--fuel-node", node.url, "--port", "0", "--data-dir", join(home, "data")];
    // forc does not pass signals on to a plugin, so the two get a group of their own, as in a terminal.
    started = spawn("forc", ["index", "start", ...flags], { env, cwd: home, detached: true });
    let output = "";
    for (const stream of [started.stdout, started.stderr]) stream.on("data", (text) => (output += text));
    [, env.FORC_INDEX_URL] = await eventually(() => /Listening on (\S+)\n/.exec(output) ?? expect.fail(output));
    service = connectToService(env.FORC_INDEX_URL);
  });

  afterAll(async () => {
    if (started?.exitCode === null) {
      process.kill(-started.pid, "SIGINT");
      await once(started, "close");
    }
    await node?.stop();
    example?.remove();
    pool?.remove();
    rmSync(home, { recursive: true, force: true });
  });

  test("`forc plugins` describes it", async () => {
    const [, description] = (await forc(["index", "-h"])).split("\n");
    expect(description).toMatch(/index/i);
    expect(await forc(["plugins", "--describe"])).toContain(`forc-index \t\t${description}`);
  });

  test(
    "create and deploy give a contract's events, a further call shows up, and a reset node needs --reindex",
    async () => {
      await buildPackage(pool.folder);
      await forc(["index", "create", "--namespace", "acme"], pool.folder);
      const { id, trade } = await deployPool();
      await trade(3);
      await trade(4);
      expect(await forc(["index", "deploy", "--wait"], pool.folder)).toContain(`${service.url}/api/acme/pool`);
      const row = (amount, volume, _contract_id = id) => ({ _contract_id, amount, volume });
      const before = [row("3", "3"), row("4", "7"), row("5", "12")];
      await eventually(async () => expect(await trades()).toEqual(before.slice(0, 2)));
      await trade(5);
      await eventually(async () => expect(await trades()).toEqual(before));

      await node.stop();
      node = await startFuelNode({ port: node.port });
      const fresh = await deployPool();
      await fresh.trade(9);
      await eventually(async () => expect(await forc(["index", "status"], pool.folder)).toContain("--reindex"));
      expect(await trades()).toEqual(before);
      await forc(["index", "deploy", "--reindex", "--wait"], pool.folder);
      await eventually(async () => expect(await trades()).toEqual([row("9", "9", fresh.id)]));
    },
    COMPILING_MS,
  );

  describeUnless(!isOnPath("forc-deploy") && "forc-deploy is not on PATH")("a proxy of `forc deploy`'s", () => {
    test(
      "is found with no contract_id, and followed through an upgrade",
      async () => {
        const [v1, current] = ["v1", "current"].map((member) => join(example.folder, member));
        // Each is deployed alone, as when a package's source changes between two deployments.
        rmSync(join(example.folder, "Forc.toml"));
        const send = async (call) => (await call.call()).waitForResult();
        const factory = await deployWithFuels(node, await buildPackage(join(example.folder, "factory")));
        const market = { bits: (await deployWithFuels(node, await buildPackage(join(example.folder, "pool")))).id };
        const sold = (amount) => ({ asset: { bits: TOKEN }, amount: String(amount) });

        const proxy = await deployWithForc(node, v1);
        await send(proxy.contract.functions.swap(market, sold(V1_SWAP.amount), V1_SWAP.memo));
        await forc(["index", "create", "--namespace", "acme", "--identifier", "amm"], v1);
        await forc(["index", "deploy", "--wait"], v1);
        const first = { _contract_id: proxy.id, memo: V1_SWAP.memo };
        await eventually(async () =>
          expect(await service.rows("acme/amm", "Swap", "_contract_id memo")).toEqual([first]),
        );

        const manifest = readFileSync(join(v1, "Forc.toml"), "utf8").replace("exchange_v1", "exchange");
        writeFileSync(join(current, "Forc.toml"), manifest);
        const upgraded = await deployWithForc(node, current);
        expect(upgraded.id).toBe(proxy.id);
        await send(upgraded.contract.functions.set_factory({ bits: factory.id }));
        await send(upgraded.contract.functions.swap({ pool: market, sold: sold(SWAP), at_least: 0 }));
        const earlier = `abi = "../abi/exchange_v1-abi.json"\ncontract_id = "${proxy.id}"\nend_block = ${upgraded.height}\n`;
        edit(join(current, "Forc.toml"), (text) => `${text}\n[[project.metadata.index.contracts]]\n${earlier}`);
        await forc(["index", "deploy", "--wait"], current);
        await eventually(async () =>
          expect(await service.rows("acme/amm", "Swap", "_contract_id memo bought")).toEqual([
            { ...first, bought: null },
            { ...first, memo: null, bought: fillOf(SWAP).bought },
          ]),
        );
      },
      COMPILING_MS,
    );
  });
});
