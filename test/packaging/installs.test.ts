import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { examplePath } from "../examples/copy-example.ts";
import { fillOf, MULTICALL_SWAPS } from "../examples/exchange-inputs.ts";
import { readExampleRecording } from "../recordings/recordings.ts";
import { startReplayNode } from "../replay/index.ts";
import { connectToService, eventually } from "../support/service-client.ts";
import { describeUnless } from "../support/skip.ts";
import { createReleaseSite, createSite, makeRepository, packTarball, ROOT, run, userEnvironment } from "./install.ts";

const INSTALL_MS = 600_000;
const SOURCES = { "the tarball": packTarball, "a git URL": makeRepository };
const BOUGHT = String(fillOf(MULTICALL_SWAPS[1]).bought);

const DAPP = `import "forc-index/client";
import { createClient } from "./current/out/index/client.js";

const client = createClient({ url: "URL" });
const { Swap } = await client.query({ Swap: { nodes: { bought: true } } });
const amounts: (bigint | null)[] = Swap.nodes.map((swap) => swap.bought);
console.log(amounts.map((amount) => \`\${typeof amount} \${amount}\`).join("\\n"));
// @ts-expect-error: without the declarations, this would compile.
export const wrong = () => client.query({ Swap: { nodes: { sale: true } } });
`;

function checkInstall(site, installed) {
  const exchange = join(site.folder, "exchange");
  const env = { FORC_INDEX_HOME: join(site.folder, "home"), ...site.env };
  const cli = (...args) => run(site.command, [...site.before, ...args], { cwd: join(exchange, "current"), env });
  let node;
  let service;
  let closed;

  beforeAll(async () => {
    await installed();
    cpSync(examplePath("exchange"), exchange, { recursive: true });
    node = await startReplayNode(readExampleRecording("exchange"));
    const flags = [
      "--fuel-node",
      node.url,
      "--port",
      "0",
      "--data-dir",
      join(site.folder, "data"),
      "--trust",
      "examples",
    ];
    service = spawn(site.executable, ["start", ...flags], { cwd: site.folder, env: userEnvironment(env) });
    closed = once(service, "close");
    let said = "";
    service.stderr.on("data", (text) => (said += text));
    env.FORC_INDEX_URL = await eventually(() => /Listening on (\S+)\n/.exec(said)?.[1] ?? expect.fail(said));
    await cli("create", "--handlers");
    await cli("deploy", "--wait");
  }, INSTALL_MS);

  afterAll(async () => {
    service?.kill("SIGTERM");
    await Promise.all([closed, node?.close()]);
  });

  test("indexes the example on embedded Postgres, with trusted handlers", async () => {
    const query = "{ Swap { nodes { bought } } Tally { nodes { count } } }";
    const { Swap, Tally } = await connectToService(env.FORC_INDEX_URL).query("examples/exchange", query);
    expect(Swap.nodes).toContainEqual({ bought: BOUGHT });
    expect(Number(Tally.nodes[0].count)).toBeGreaterThan(0);
    expect(await cli("test")).toContain("1 passed");
  });

  test("runs an imported Envio project", async () => {
    const folder = join(site.folder, "envio");
    cpSync(examplePath("envio"), folder, { recursive: true });
    await cli("create", "--path", folder, "--namespace", "imported", "--identifier", "app");
    await cli("deploy", "--path", folder, "--wait");
    const { Swap } = await connectToService(env.FORC_INDEX_URL).query("imported/app/v1/graphql", "{ Swap { sold } }");
    expect(Swap).toContainEqual({ sold: String(MULTICALL_SWAPS[1]) });
  });

  test("serves the dashboard and GraphiQL", async () => {
    const page = await (await fetch(env.FORC_INDEX_URL)).text();
    for (const path of [/src="(\/assets\/[^"]+)"/.exec(page)[1], "/assets/graphiql.js"]) {
      const reply = await fetch(env.FORC_INDEX_URL + path);
      expect([reply.status, reply.headers.get("content-type")]).toEqual([200, expect.stringContaining("javascript")]);
      await reply.arrayBuffer();
    }
  });

  if (!site.packageFolder) return;
  test("writes a client that compiles, and still exports forc-index/client", async () => {
    mkdirSync(join(exchange, "node_modules"));
    symlinkSync(site.packageFolder, join(exchange, "node_modules/forc-index"));
    writeFileSync(join(exchange, "package.json"), '{ "type": "module" }');
    writeFileSync(join(exchange, "dapp.ts"), DAPP.replace("URL", `${env.FORC_INDEX_URL}/api/examples/exchange`));
    const options = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2022"];
    await run(join(ROOT, "node_modules/.bin/tsc"), ["dapp.ts", ...options], { cwd: exchange });
    const outfile = join(exchange, "dapp.js");
    buildSync({ entryPoints: [join(exchange, "dapp.ts")], outfile, bundle: true, format: "esm", packages: "external" });
    expect(await run(process.execPath, [outfile])).toContain(`bigint ${BOUGHT}\n`);
  });

  test("holds the build and its notices, and nothing of the machine that built it", () => {
    expect(lstatSync(site.packageFolder).isDirectory()).toBe(true);
    const top = readdirSync(site.packageFolder).filter((name) => !/^(README|LICENSE)/.test(name));
    expect(top.sort()).toEqual(["dist", "node_modules", "package.json"]);
    const dist = join(site.packageFolder, "dist");
    const read = (path) => readFileSync(join(dist, path), "utf8");
    const files = readdirSync(dist, { recursive: true }).filter((path) => lstatSync(join(dist, path)).isFile());
    expect(files.filter((path) => /\.map$|(?<!\.d)\.tsx?$/.test(path))).toEqual([]);
    const places = [join(ROOT, "node_modules"), join(ROOT, "packages"), join(ROOT, "apps"), "/git-clone"];
    expect(files.filter((path) => places.some((place) => read(path).includes(place)))).toEqual([]);
    for (const name of ["hono", "graphql-yoga", "drizzle-orm", "quickjs-emscripten-core"]) {
      expect(read("licenses.md")).toContain(`\n## ${name} `);
    }
    expect(read("dashboard/licenses.md")).toContain("react");
  });
}

describeUnless(!process.env.CI && "CI is not set, and it takes minutes and a registry")("a global install", () => {
  const sites = Object.entries(SOURCES).map(([name, makeSource]) => ({ name, makeSource, site: createSite() }));
  const installs = new Map();
  const release = createReleaseSite();

  // Both at once, since each mostly waits for the disk and the registry.
  beforeAll(() => {
    for (const { site, makeSource } of sites) {
      installs.set(site, site.install(makeSource));
      installs.get(site).catch(() => {});
    }
  });
  afterAll(async () => {
    await Promise.allSettled(installs.values());
    for (const { site } of [...sites, { site: release }]) site.remove();
  }, INSTALL_MS);

  for (const { name, site } of sites) describe(`from ${name}`, () => checkInstall(site, () => installs.get(site)));
  // Packing has built dist/ by then.
  describe("from a release, with no Node on PATH", () =>
    checkInstall(release, () => installs.get(sites[0].site).then(release.install)));
});
