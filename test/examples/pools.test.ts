import { spawnSync } from "node:child_process";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startService } from "../indexing/start-service.ts";
import { readExampleRecording } from "../recordings/recordings.ts";
import { runCli } from "../support/cli.ts";
import { copyExample } from "./copy-example.ts";
import { deployExample } from "./deploy-example.ts";
import { expectPools } from "./pools-checks.ts";

test("the handlers of the exchange's factory pass their tests, check, and index the recording", async () => {
  const copy = copyExample("exchange");
  onTestFinished(copy.remove);
  const cwd = join(copy.folder, "factory");

  const { status, stdout } = await runCli(["test"], { cwd });
  expect(stdout).toContain("2 passed; 0 failed");
  expect(status).toBe(0);
  expect(spawnSync(resolve("node_modules/.bin/tsc"), ["-p", join(cwd, "index")], { encoding: "utf8" })).toMatchObject({
    status: 0,
    stdout: "",
  });

  const { blocks, chainId, facts } = readExampleRecording("exchange");
  const { platform } = await startService({ blocks, chainId });
  await deployExample(platform, cwd, "examples/pools");
  await expectPools(platform, facts.contracts);
});
