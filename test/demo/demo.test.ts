import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { fillOf, MULTICALL_SWAPS } from "../examples/exchange-inputs.ts";
import { connectToService, eventually } from "../support/service-client.ts";

const NOBODY = { uid: 65534, gid: 65534 };

/** `npm start` in a process group and a temp folder of its own. It skips the install, which `npm test` has done. */
function startDemo(user = {}) {
  const temp = mkdtempSync(join(tmpdir(), "forc-index-demo-test-"));
  chmodSync(temp, 0o777);
  const env = { ...process.env, TMPDIR: temp, HOME: temp, npm_config_update_notifier: "false" };
  const npm = spawn("npm", ["start", "--ignore-scripts"], { env, detached: true, stdio: "pipe", ...user });
  let output = "";
  for (const stream of [npm.stdout, npm.stderr]) stream.on("data", (text) => (output += text));
  const closed = once(npm, "close");
  onTestFinished(async () => {
    if (npm.exitCode === null && npm.signalCode === null) process.kill(-npm.pid, "SIGTERM");
    await closed;
    rmSync(temp, { recursive: true, force: true });
  });

  // Every process that the demo starts, Postgres included, has the folder on its command line.
  const running = () => execFileSync("ps", ["-Awwo", "args"], { encoding: "utf8" }).includes(temp);
  const printed = (pattern) => eventually(() => pattern.exec(output) ?? expect.fail(output), 110_000);
  return {
    npm,
    running,
    printed,
    async serving() {
      const [, url, token] = await printed(/The dashboard is at (\S+)\/indexers\/examples\/candles#token=(\S+)\n/);
      expect(output).toMatch(/"trades": [1-9]/);
      expect(output).toMatch(/Dashboard \S+#token=/);
      const service = connectToService(url, token);
      expect(await service.rows("examples/exchange", "Swap", "bought")).toContainEqual({
        bought: String(fillOf(MULTICALL_SWAPS[1]).bought),
      });
      await service.caughtUp("examples/candles", (await service.deployments("examples/candles"))[0].chainHeight + 1);
      expect(running()).toBe(true);
      return url;
    },
    async expectNothingLeft() {
      await eventually(() => expect(running()).toBe(false));
      await closed;
      expect(readdirSync(temp).filter((name) => name.startsWith("forc-index"))).toEqual([]);
      expect(output).not.toContain("The demo failed");
    },
  };
}

test("SIGTERM while it is starting leaves nothing behind", async () => {
  const demo = startDemo();
  await demo.printed(/Replaying/);
  await eventually(() => expect(demo.running()).toBe(true));
  process.kill(-demo.npm.pid, "SIGTERM");
  await demo.expectNothingLeft();
});

/** Another user, with a copy of the checkout, which may lie in a folder that only root can enter. */
function asNobody() {
  const cwd = mkdtempSync(join(tmpdir(), "forc-index-checkout-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const copy = (flags) => spawnSync("cp", [flags, ...readdirSync(".").filter((name) => name !== ".git"), cwd]).status;
  if (copy("-al") !== 0) copy("-a");
  chmodSync(cwd, 0o755);
  return { ...NOBODY, cwd };
}

const nobodyCanRun = process.getuid() === 0 && spawnSync("sh", ["-c", "command -v npm"], NOBODY).status === 0;

// npm signals only its shell, and dash would sit on a SIGINT but for the `exec` in the script.
test(`it serves the example, on another port if the usual one is taken, until Ctrl-C reaches npm, as ${nobodyCanRun ? "a user other than root" : "this user"}`, async () => {
  // If this fails to listen, the port is taken all the same.
  const squatter = createServer().on("error", () => {});
  squatter.listen(29987, "127.0.0.1");
  onTestFinished(() => void squatter.close());
  const demo = startDemo(nobodyCanRun ? asNobody() : {});
  expect(await demo.serving()).not.toContain(":29987");
  demo.npm.kill("SIGINT");
  await demo.expectNothingLeft();
});
