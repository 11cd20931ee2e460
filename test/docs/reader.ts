import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { copyExample } from "../examples/copy-example.ts";
import { startNode } from "../indexing/start-service.ts";
import { readExampleRecording } from "../recordings/recordings.ts";
import { cleanEnvironment, cliPath } from "../support/cli.ts";
import { startTestPlatform } from "../support/platform.ts";

/** `forc index …` as forc runs it. */
const FORC = 'forc() { shift; exec "$NODE" "$CLI" "$@"; }';

/**
 * Someone who follows a page in a copy of the exchange example, whose recording stands in for their node. With
 * `fromAbi`, their folder has only the ABI, under that name.
 */
export async function createReader({ network = "local", fromAbi } = {}) {
  const example = copyExample("exchange");
  onTestFinished(example.remove);
  const folder = join(example.folder, fromAbi ? "../empty" : "current");
  mkdirSync(folder, { recursive: true });
  if (fromAbi) cpSync(join(example.folder, "abi/exchange-abi.json"), join(folder, fromAbi));
  const { blocks, chainId, facts } = readExampleRecording("exchange");
  const platform = await startTestPlatform({ [network]: (await startNode({ blocks, chainId })).url });
  onTestFinished(() => platform.close());
  const indexer = async () => (await platform.request("GET", "/indexers")).body.indexers[0];

  return {
    folder,
    facts,
    /** Runs a `forc index …` line, which must succeed, and gives all that it printed. */
    async type(line) {
      const env = cleanEnvironment({
        FORC_INDEX_URL: platform.url,
        FORC_INDEX_TOKEN: platform.token,
        NODE: process.execPath,
        CLI: cliPath(),
      });
      const child = spawn("sh", ["-c", `${FORC}\n${line}`], { cwd: folder, env, stdio: ["ignore", "pipe", "pipe"] });
      let said = "";
      for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (said += text));
      if ((await once(child, "close"))[0] !== 0) throw new Error(`${line}\n${said}`);
      return said;
    },
    url: async () => platform.url + (await indexer()).path,
    query: async (text) => platform.query((await indexer()).path.replace("/api/", ""), text),
    sql: (text) => platform.sql.unsafe(text),
  };
}
