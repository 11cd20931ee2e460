import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { pointManifestAt } from "../examples/exchange-manifest.ts";
import { expectPools } from "../examples/pools-checks.ts";
import { runCli, startCli } from "../support/cli.ts";
import { startTestPlatform } from "../support/platform.ts";
import { eventually } from "../support/service-client.ts";
import { copyExample, describeToolchain, startFuelNode } from "../support/toolchain.ts";
import { runExchangeScenario } from "./scenarios/exchange.ts";

const COMPILING_MS = 600_000;

describeToolchain("the exchange's factory, on the real node", () => {
  test("gives one digest at batch sizes 1 and 5,000 and after kill -9", { timeout: COMPILING_MS }, async () => {
    const copy = copyExample("exchange");
    const node = await startFuelNode({ manualBlocks: true });
    onTestFinished(() => node.stop().then(copy.remove));
    const { facts } = await runExchangeScenario(node, copy.folder);
    const { steps } = facts;
    const head = (await node.provider.getBlockNumber()).toNumber();
    const cwd = join(copy.folder, "factory");
    pointManifestAt(copy.folder, facts);

    /** Indexes on a service of its own. `deploying` is given the step that deploys. */
    async function digestWith(batchSize, deploying = (_, deploy) => deploy()) {
      const platform = await startTestPlatform(node.url, { worker: { batchSize, jobLockMs: 2000 } });
      try {
        const cli = async (...args) => {
          const result = await runCli(args, {
            cwd,
            env: { FORC_INDEX_URL: platform.url, FORC_INDEX_TOKEN: platform.token },
          });
          expect(result.status, result.stderr).toBe(0);
          return result.stdout.trim();
        };
        await deploying(platform, () => cli("deploy"));
        await platform.caughtUp("examples/pools", head);
        await expectPools(platform, facts.contracts);
        const [digest, early] = await Promise.all([
          cli("digest"),
          cli("digest", "--block", `${steps.registerPool.height}`),
        ]);
        return { digest, early };
      } finally {
        await platform.close();
      }
    }

    /** The worker is killed inside the commit that would write the grandchild's trade. */
    const killing = (platform, deploy) =>
      platform.restartWorker(async () => {
        await deploy();
        const gate = await platform.sql.reserve();
        await gate.unsafe(`select pg_advisory_lock(7);
          create function wait_at_gate() returns trigger language plpgsql as $$ begin perform pg_advisory_xact_lock(7); return null; end $$;
          create trigger gate after insert on forc_index_1."Trade" for each row
            when (new._block_height = ${steps.tradeGrandchild.height}) execute function wait_at_gate()`);
        const env = { DATABASE_URL: platform.databaseUrl, FORC_INDEX_BATCH_SIZE: "1", FORC_INDEX_JOB_LOCK_MS: "2000" };
        const worker = await startCli(["--role", "worker", "--fuel-node", `local=${node.url}`], { env });
        try {
          await eventually(async () => {
            const waiting =
              await gate`select from pg_stat_activity where datname = current_database() and wait_event = 'advisory' and query ilike 'copy%'`;
            expect(waiting).toHaveLength(1);
          });
        } finally {
          await worker.stop("SIGKILL");
          await gate`select pg_advisory_unlock(7)`;
          gate.release();
        }
        expect((await platform.deployments("examples/pools"))[0].indexedHeight).toBe(steps.tradeGrandchild.height - 1);
      });

    const [large, small, killed] = await Promise.all([digestWith(5000), digestWith(1), digestWith(5000, killing)]);

    expect(large.digest).toMatch(/^1:[0-9a-f]{64}$/);
    expect(large.early).not.toBe(large.digest);
    expect(small).toEqual(large);
    expect(killed).toEqual(large);
  });
});
