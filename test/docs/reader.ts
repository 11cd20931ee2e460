import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { commands } from "../../plugins/forc-index/src/definitions.ts";
import { copyExample } from "../examples/copy-example.ts";
import { readExampleRecording } from "../recordings/recordings.ts";
import { startReplayNode } from "../replay/index.ts";
import { cleanEnvironment, cliPath } from "../support/cli.ts";
import { createEmptyDatabase } from "../support/database.ts";
import { connectToService, eventually } from "../support/service-client.ts";

/** `forc index …` as forc runs it, with the test's own addresses after the page's arguments. */
const FORC = 'forc() { shift; exec "$NODE" "$CLI" "$@" $ADDRESSES; }';
const ADDRESS_FLAG = / --(fuel-node|url|port|host|data-dir|token)[ =]\S+/g;

/** Someone who follows a page in a copy of the exchange example, whose recording stands in for their node. */
export async function createReader() {
  const example = copyExample("exchange");
  const folder = join(example.folder, "current");
  const { blocks, chainId, facts } = readExampleRecording("exchange");
  const [node, database] = await Promise.all([startReplayNode({ blocks, chainId }), createEmptyDatabase()]);
  let serving;
  let service;

  async function stopServing() {
    serving?.child.kill("SIGTERM");
    await serving?.ended;
  }
  onTestFinished(async () => {
    await stopServing();
    await Promise.all([node.close(), database.drop()]);
    example.remove();
  });

  function launch(line, ADDRESSES) {
    const own = { DATABASE_URL: database.url, FORC_INDEX_ADMIN_TOKEN: "the-token-of-the-reader" };
    const env = cleanEnvironment({ ...own, NODE: process.execPath, CLI: cliPath(), ADDRESSES });
    const script = `${FORC}\n${line.replace(ADDRESS_FLAG, "").replace(/&\s*(#.*)?$/, "")}`;
    const child = spawn("sh", ["-c", script], { cwd: folder, env, stdio: ["ignore", "pipe", "pipe"] });
    const running = { child, said: "", ended: once(child, "close") };
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (running.said += text));
    return running;
  }

  async function serve(line, ready) {
    await stopServing();
    serving = launch(line, `--port 0 --fuel-node ${node.url}`);
    await eventually(() => expect(serving.said).toMatch(ready));
    service = connectToService(/Listening on (\S+)/.exec(serving.said)[1], "the-token-of-the-reader");
  }

  /** The one indexer's name, once it has caught up. */
  async function indexer() {
    const [{ namespace, identifier }] = (await service.request("GET", "/indexers")).body.indexers;
    await service.caughtUp(`${namespace}/${identifier}`, blocks.at(-1).height);
    return `${namespace}/${identifier}`;
  }

  return {
    folder,
    facts,
    /** Runs a `forc index …` line, which must succeed, and gives all that it printed. */
    async type(line) {
      const name = line.split(/\s+/)[2];
      if (name === "dev") return serve(line, / Live /);
      if (name === "start") return serve(line, /Listening on \S+\n/);
      const takes = (flag) => commands.find((it) => it.name === name)?.options.some((it) => it.name === flag);
      if (takes("url") && !service) await serve("forc index start", /Listening on \S+\n/);
      if (name === "query") await indexer();
      const addresses = [takes("url") && `--url ${service.url}`, takes("fuel-node") && `--fuel-node ${node.url}`];
      const running = launch(line, addresses.filter(Boolean).join(" "));
      const [status] = await running.ended;
      expect(status, `${line}\n${running.said}`).toBe(0);
      return running.said;
    },
    query: async (text) => service.query(await indexer(), text),
  };
}
