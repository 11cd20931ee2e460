import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import fuels from "../../node_modules/fuels/package.json" with { type: "json" };
import { makeFolder } from "../cli/sway-project.ts";
import { codeBlocks, expectShown, read } from "../docs/markdown.ts";
import { describeBrowser, launchBrowser } from "../support/browser.ts";
import { cleanEnvironment, cliPath } from "../support/cli.ts";
import { createEmptyDatabase } from "../support/database.ts";
import { freePort } from "../support/redis.ts";
import { connectToService, eventually } from "../support/service-client.ts";
import { copyExample, describeToolchain, startFuelNode } from "../support/toolchain.ts";

/** Runs shell lines with `forc index` on PATH, our node_modules above the folder, and a forc that builds offline. */
async function openTerminals(parent, settings) {
  const [bin, database] = [join(parent, "bin"), await createEmptyDatabase()];
  onTestFinished(database.drop);
  mkdirSync(bin);
  // With this fresh, the command of fuels does not ask a registry for its latest version.
  writeFileSync("node_modules/fuels/dist/FUELS_VERSION", fuels.version);
  symlinkSync(cliPath(), join(bin, "forc-index"));
  symlinkSync(resolve("node_modules"), join(parent, "node_modules"));
  writeFileSync(
    join(bin, "forc"),
    `#!/bin/sh\n[ "$1" = build ] && set -- "$@" --offline\nexec ${execSync("command -v forc").toString().trim()} "$@"\n`,
  );
  chmodSync(join(bin, "forc"), 0o755);
  const PATH = [bin, resolve("node_modules/.bin"), process.env.PATH].join(":");
  const env = cleanEnvironment({ PATH, DATABASE_URL: database.url, ...settings });
  return (line, cwd) => {
    const script = line.replace(/^npx /, "").replace(/^forc index dev/, "forc-index dev");
    const child = spawn("sh", ["-c", script], { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    const terminal = { said: "", ended: once(child, "close") };
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (text) => (terminal.said += stripVTControlCharacters(String(text))));
    onTestFinished(() => child.exitCode === null && process.kill(-child.pid, "SIGTERM") && terminal.ended);
    return terminal;
  };
}

describeToolchain("a newcomer", () => {
  test("follows the quickstart from nothing, and sees what it shows", { timeout: 400_000 }, async () => {
    const [parent, nodePort, rpcPort, port] = [makeFolder(), await freePort(), await freePort(), await freePort()];
    const settings = {
      RPC_PORT: String(rpcPort),
      FORC_INDEX_URL: `http://127.0.0.1:${port}`,
      FORC_INDEX_FUEL_NODES: `local=127.0.0.1:${nodePort}`,
    };
    const open = await openTerminals(parent, settings);
    const page = read("docs/quickstart.md")
      .replaceAll(/\b4000\b/g, nodePort)
      .replaceAll("29987", port)
      .replace("\nforc index dev\n", `\nforc index dev --port ${port}\n`);
    const files = [...page.matchAll(/Put this in `(.+?)`/g)].map(([, name]) => name);
    let [cwd, last] = [parent, undefined];
    for (const { language, code } of codeBlocks(page)) {
      if (language === "text") await eventually(() => expectShown(last.said, code), 30_000);
      else if (language !== "sh") writeFileSync(join(cwd, files.shift()), code);
      for (const line of language === "sh" ? code.trim().split("\n") : []) {
        if (line.startsWith("cd ")) cwd = join(cwd, line.slice(3));
        if (/^(cd|npm install) /.test(line)) continue;
        if (line.startsWith("forc index query"))
          await eventually(async () =>
            expect(await connectToService(settings.FORC_INDEX_URL).rows("acme/tips", "Tip", "amount")).toHaveLength(1),
          );
        last = open(line, cwd);
        if (line.startsWith("fuel-core"))
          await eventually(() => fetch(`http://127.0.0.1:${nodePort}/v1/health`), 30_000);
        else if (!line.startsWith("forc index dev")) expect((await last.ended)[0], `${line}\n${last.said}`).toBe(0);
      }
    }

    const wrong = `0x${"12".repeat(32)}`;
    const deployed = open(`echo 'contract_id = "${wrong}"' >> Forc.toml && forc index deploy`, cwd);
    await deployed.ended;
    expect(deployed.said).toContain(`There is no contract ${wrong} on local`);
  });

  describeBrowser("in Chromium", () => {
    test("runs examples/dapp as its README says, signs, and sees it in another tab", { timeout: 400_000 }, async () => {
      const { folder, remove } = copyExample("dapp");
      onTestFinished(remove);
      // The node that `fuels dev` would start listens on every interface.
      const node = await startFuelNode();
      onTestFinished(node.stop);
      const [port, pagePort] = [await freePort(), await freePort()];
      const open = await openTerminals(join(folder, ".."), {
        FORC_INDEX_FUEL_NODES: `local=${node.url}`,
        VITE_NODE_URL: node.url,
        VITE_PRIVATE_KEY: node.wallets[0].privateKey,
        VITE_INDEXER_URL: `http://127.0.0.1:${port}/api/examples/guestbook`,
      });
      const lines = codeBlocks(read("examples/dapp/README.md"))[0]
        .code.trim()
        .split("\n")
        .map((line) => line.replace(/ *#.*/, ""));
      const steps = [
        ["", /Dev completed/],
        [` --port ${port}`, / Live /],
        [` --port ${pagePort} --host 127.0.0.1`, /Local:/],
      ];
      for (const [place, [flags, ready]] of steps.entries()) {
        const terminal = open(lines[place] + flags, folder);
        await eventually(() => expect(terminal.said).toMatch(ready), 200_000);
      }
      const browser = await launchBrowser();
      onTestFinished(() => browser.close());
      const [writer, watcher] = [await browser.newPage(), await browser.newPage()];
      for (const page of [writer, watcher]) await page.goto(`http://127.0.0.1:${pagePort}`, { timeout: 120_000 });
      await writer.getByLabel("Message").fill("Hello, Fuel");
      await writer.getByRole("button", { name: "Sign" }).click();
      for (const page of [writer, watcher]) await page.getByRole("listitem").getByText("Hello, Fuel").waitFor();
      expect(await watcher.getByRole("listitem").count()).toBe(1);
      if (process.env.TEST_SCREENSHOTS)
        await watcher.screenshot({ path: join(process.env.TEST_SCREENSHOTS, "dapp.png") });
    });
  });
});
