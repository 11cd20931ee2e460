// `npm start`: the whole platform on a recorded chain, so that it needs neither forc nor a Fuel node.
import { randomBytes } from "node:crypto";
import { chmodSync, cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { examplePath } from "../examples/copy-example.ts";
import { readExampleRecording } from "../recordings/recordings.ts";
import { type ReplayNode, startReplayNode } from "../replay/replay-node.ts";
import { createProcesses } from "./processes.ts";
import { createTrading } from "./trading.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const USUAL_PORT = 29987;
const BLOCK_MS = 1000;
const QUERY = `{
  Candle(orderBy: [{ start: DESC }], first: 1) { nodes { start open high low close trades } }
  Swap(last: 1) { nodes { sold { amount } bought _block_height } totalCount }
}`;

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer().once("error", () => resolve(false));
    probe.listen(port, "127.0.0.1", () => probe.close(() => resolve(true)));
  });
}

async function showQuery(url: string): Promise<void> {
  const headers = { "content-type": "application/json" };
  const reply = await (await fetch(url, { method: "POST", headers, body: JSON.stringify({ query: QUERY }) })).json();
  if (!reply.data || reply.errors) throw new Error(`The query failed: ${JSON.stringify(reply.errors)}`);
  console.log(`\nThe query\n\n${QUERY}\n\ngives\n\n${JSON.stringify(reply.data, null, 2)}\n`);
  console.log(`Try your own in a browser at ${url}`);
}

const processes = createProcesses();
const folder = mkdtempSync(join(tmpdir(), "forc-index-demo-"));
let node: ReplayNode | undefined;
try {
  // Under root, Postgres runs as another user, who has to get through this folder.
  chmodSync(folder, 0o711);
  // The bundle finds its dependencies through this link, and the checkout is never written to.
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  // Node 20 needs its "type" to load the bundle.
  cpSync(join(ROOT, "package.json"), join(folder, "package.json"));
  for (const name of ["exchange", "candles"]) cpSync(examplePath(name), join(folder, name), { recursive: true });
  // The swaps are worth a look too.
  const manifest = join(folder, "candles/Forc.toml");
  writeFileSync(manifest, readFileSync(manifest, "utf8").replace("tables = []", ""));
  await processes.run([join(ROOT, "infra/scripts/bundle.mjs"), join(folder, "dist")], process.env);

  const { blocks, chainId, facts } = readExampleRecording("exchange");
  const trading = createTrading(facts.contracts.exchange, blocks);
  node = await startReplayNode({ blocks: trading.past, chainId });
  setInterval(() => node?.append([trading.next()]), BLOCK_MS).unref();
  console.log(
    `Replaying ${blocks.length} recorded blocks of examples/exchange, and then made-up swaps, with a block each second`,
  );

  // A developer's own database, service and tokens stay out of it.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(FORC_INDEX_|DATABASE_URL|REDIS_URL)/.test(name));
  const token = randomBytes(24).toString("base64url");
  const env = {
    ...Object.fromEntries(inherited),
    FORC_INDEX_HOME: join(folder, "home"),
    FORC_INDEX_LOG_LEVEL: "warn",
    FORC_INDEX_ADMIN_TOKEN: token,
  };
  const command = join(folder, "dist/app/forc-index.js");
  const port = String((await isFree(USUAL_PORT)) ? USUAL_PORT : 0);
  const flags = ["--fuel-node", node.url, "--port", port, "--data-dir", join(folder, "data")];
  const service = await processes.serve([command, "start", ...flags], env, /Listening on (\S+)\n/);

  for (const project of ["exchange/current", "candles"])
    await processes.run([command, "deploy", "--wait", "--url", service.url, "--path", join(folder, project)], env);
  console.log("The example has undecodable logs on purpose: see examples/exchange/README.md.");
  await showQuery(`${service.url}/api/examples/candles`);
  console.log(
    `The dashboard is at ${service.url}/indexers/examples/candles#token=${token}\nCtrl-C stops the demo and removes its data.`,
  );
  await service.ended;
} catch (error) {
  if (!processes.interrupted()) {
    console.error(`The demo failed. ${(error as Error).message}`);
    process.exitCode = 1;
  }
} finally {
  await processes.stop();
  await node?.close();
  rmSync(folder, { recursive: true, force: true });
}
