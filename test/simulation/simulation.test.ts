import { afterAll, beforeAll, expect, inject, test } from "vitest";
import { editFile, exportChain, filesIn, makeFolder, serveFolder } from "../history/files.ts";
import { amountsOf, range } from "../indexing/ledger.ts";
import { startHyperFuelStandIn } from "../replay/hyperfuel-stand-in.ts";
import { seededFaults, startReplayNode } from "../replay/index.ts";
import { RPC_FAULTS, startRpcStandIn } from "../replay/rpc-stand-in.ts";
import { spawnCli } from "../support/cli.ts";
import { startTestPlatform } from "../support/platform.ts";
import { eventually } from "../support/service-client.ts";
import { startCitusFaults } from "./citus-faults.ts";
import { startFlakyLink } from "./flaky-link.ts";
import { bundles, fingerprint, HEIGHT, makeScenario } from "./scenario.ts";
import { seededRandom } from "./seeded-random.ts";
import { createUsers, PATIENCE_MS, startReader } from "./users.ts";

/** A seed fixes the sequence of faults. How they interleave with the processes' work is left to chance. */
const [firstSeed, lastSeed] = (process.env.SIMULATION_SEEDS ?? "1-1").split("-").map(Number);

const FAULTS = {
  "kill -9": 1,
  drop: 3,
  deafen: 3,
  ...(inject("citus") && { "kill the coordinator": 1, "kill a Citus worker": 1 }),
};
const TIP_BLOCKS = 10;
/** A worker lives for seconds, and would spend much of them on optimising its code. */
const nodeFlags = ["--no-opt", "--no-wasm-tier-up", "--no-wasm-dynamic-tiering"];

const { blocks, sums } = makeScenario();
const tally = {};
const count = (fault) => {
  if (fault) tally[fault.kind ?? fault] = (tally[fault.kind ?? fault] ?? 0) + 1;
  return fault;
};

async function finish(platform) {
  const [rowCounts, digests] = [[], []];
  for (const { namespace, identifier, contracts } of bundles) {
    const [name, last] = [`${namespace}/${identifier}`, contracts[0].endBlock ?? HEIGHT];
    rowCounts.push((await platform.caughtUp(name, last, PATIENCE_MS)).rows);
    digests.push((await eventually(() => platform.query(name, `{ _meta { digest(block: ${last}) } }`)))._meta.digest);
  }
  return { rowCounts, digests, tables: await eventually(() => fingerprint(platform.sql)) };
}

/** Good files, and files of which one is damaged. */
const histories = [makeFolder(afterAll), makeFolder(afterAll)];

/** Seeds go through every mix of the three faster sources, each with faults of its own. Gives the worker's settings. */
async function startSources(seed, node, onEnd) {
  const random = seededRandom(`sources ${seed}`);
  const fault = (source, kinds, odds) => () => {
    const kind = kinds[random(odds * kinds.length)];
    count(kind && `${source} ${kind}`);
    return kind;
  };
  const hyperFuelFault = fault("HyperFuel", [429, 503, "receipts", "transactions", "inputs"], 4);
  function tamper(tables) {
    const kind = hyperFuelFault();
    // The rows come in chain order, so this takes the end of the page's last transaction.
    return typeof kind === "string" ? void tables[kind].pop() : kind;
  }
  const starters = {
    FORC_INDEX_HISTORY: () => serveFolder(histories[random(2)], { fault: fault("files", [503, "cut"], 6) }),
    FORC_INDEX_HYPERFUEL: () =>
      startHyperFuelStandIn({
        blocks,
        tamper,
        pageBlocks: 20 + random(100),
        receiptIndex: ["block", "transaction"][random(2)],
        errorHeaders: { "x-ratelimit-reset": "0.3" },
      }),
    FORC_INDEX_FUEL_RPC: () =>
      startRpcStandIn({
        blocks,
        height: node.height,
        fault: fault("gRPC", RPC_FAULTS, 5),
        lacksFailures: random(2) === 0,
      }),
  };
  // In this order the first seed has all three, and the second none.
  const mix = [1, 7, 0, 2, 4, 3, 5, 6][seed % 8];
  const settings = {};
  for (const [place, [name, start]] of Object.entries(starters).entries()) {
    if (!(mix & (1 << place))) continue;
    const source = await start();
    onEnd(() => source.close());
    settings[name] = source.url;
  }
  count(
    `mix ${
      Object.keys(settings)
        .map((name) => name.slice(11))
        .join("+") || "of none"
    }`,
  );
  return settings;
}

let clean;
let citus;
afterAll(() => citus?.stop());
beforeAll(async () => {
  if (inject("citus")) citus = await startCitusFaults();
  for (const folder of histories) await exportChain(folder, { blocks }, 19, 44, 95);
  editFile(filesIn(histories[1])[1], (bytes) => bytes.fill(0, 200, 2000));
  const node = await startReplayNode({ blocks });
  const platform = await startTestPlatform(node.url);
  for (const bundle of bundles) await platform.upload(bundle);
  clean = await finish(platform);
  expect(await platform.sql`select sum(amount)::int from "acme.app"."Paid"`).toEqual([{ sum: sums[HEIGHT] }]);
  expect(await platform.sql`select sum::int from "acme.total"."Total"`).toEqual([{ sum: sums[HEIGHT] }]);
  expect(await amountsOf(platform, "acme/sparse")).toEqual([70, 214, 233, 238]);
  await Promise.all([platform.close(), node.close()]);
});
afterAll(() => console.info("Faults and users' actions:", JSON.stringify(tally)));

/** A worker process that is started again whenever it ends, as an operator's supervisor would. */
function superviseWorker(nodeUrl, env) {
  let worker;
  let wanted = true;
  const ended = (async () => {
    while (wanted) {
      worker = spawnCli(["start", "--role", "worker", "--fuel-node", nodeUrl], { env, nodeFlags });
      const { status, stderr } = await worker.ended;
      // Only a fault while it starts may end it.
      if (status !== null && stderr.includes("Following")) throw new Error(`The worker crashed:\n${stderr}`);
    }
  })();
  return {
    started: () => worker.output.stderr.includes("Following"),
    log: () => worker.output.stderr,
    kill: () => worker.child.kill("SIGKILL"),
    stop() {
      wanted = false;
      worker.child.kill("SIGKILL");
      return ended;
    },
  };
}

test.for(range(firstSeed, lastSeed ?? firstSeed))(
  "seed %i gives the tables of a clean run",
  // On Citus the seeds share a cluster, and would kill its servers under each other's checks.
  { timeout: 400_000, concurrent: !inject("citus") },
  async (seed, { expect, onTestFinished }) => {
    const random = seededRandom(seed);
    const nodeFaults = seededFaults(seed, 0.12);
    const node = await startReplayNode({
      blocks,
      height: 150 + random(60),
      faults: (request) => count(nodeFaults(request)),
    });
    const platform = await (citus ? citus.startPlatform(node.url) : startTestPlatform(node.url));
    const sources = await startSources(seed, node, onTestFinished);

    await platform.restartWorker(async () => {
      for (const bundle of bundles) await platform.upload(bundle);
      // Postgres itself refuses some writes: of rows, of the cursor and of the archive.
      const period = 7 + random(10);
      const refusing = [
        "insert on forc_index.archive_chunks",
        "insert on forc_index.archive_contract_chunks",
        "update of row_counts on forc_index.deployments",
      ];
      // Citus has no triggers on its tables.
      if (!citus) refusing.push('insert on forc_index_1."Paid"');
      const setUp = `
      ${citus ? "set local citus.enable_ddl_propagation = off;" : ""}
      create sequence if not exists writes;
      create or replace function refuse_some() returns trigger language plpgsql as $$
      begin
        if nextval('writes') % ${period} = 0 and currval('writes') < ${4 * period} then raise exception 'disk full' using errcode = '53100'; end if;
        return null;
      end $$;
      ${refusing.map((what) => `create or replace trigger refuse after ${what} execute function refuse_some()`).join(";")}`;
      await eventually(() => platform.sql.unsafe(setUp));

      // Faults fall on the pieces that matter: a COPY's data, and a COMMIT.
      const budget = { ...FAULTS };
      let worker;
      const link = await startFlakyLink(platform.databaseUrl, (bytes) => {
        if (!worker.started() || !(bytes[0] === "d".charCodeAt(0) || bytes.includes("commit"))) return undefined;
        const fault = Object.keys(budget)[random(18)];
        if (!(budget[fault]-- > 0)) return undefined;
        count(fault);
        if (fault.startsWith("kill ") && fault !== "kill -9") return void citus.kill(fault, random);
        return fault === "kill -9" ? void worker.kill() : fault;
      });
      worker = superviseWorker(node.url, {
        DATABASE_URL: link.url,
        ...sources,
        FORC_INDEX_NODE_TIMEOUT_MS: "1000",
        FORC_INDEX_POLL_MS: "250",
        FORC_INDEX_BATCH_SIZE: String([20, 5000][random(2)]),
        FORC_INDEX_JOB_LOCK_MS: "2000",
        FORC_INDEX_SLICE_BYTES: String([1, 20_000, 2_000_000][random(3)]),
      });
      onTestFinished(() => worker.stop().finally(() => Promise.all([link.close(), platform.close(), node.close()])));

      const users = createUsers(platform, seededRandom(`users ${seed}`), count, onTestFinished);
      const stopReading = startReader(platform, sums, { mayBeAway: Boolean(citus) });
      onTestFinished(stopReading);

      // The chain grows while it is being indexed.
      for (let height = 210; height <= HEIGHT - TIP_BLOCKS; height += 10) {
        await eventually(async () => {
          const progress = await platform.deployments("acme/app");
          expect(progress[0].chainHeight, JSON.stringify(progress)).toBeGreaterThanOrEqual(
            height === 210 ? 1 : height - 10,
          );
        }, PATIENCE_MS);
        await users.act();
        node.setHeight(height);
        if (citus && height === 220) count(await citus.moveLive(platform, "acme/total"));
      }
      // The last blocks come one at a time, as slices that share a transaction, and meet faults of their own.
      for (const height of range(HEIGHT - TIP_BLOCKS + 1, HEIGHT)) {
        await platform.caughtUp("acme/app", height - 1, PATIENCE_MS);
        if (height === HEIGHT - TIP_BLOCKS + 1) Object.assign(budget, FAULTS);
        if (height % 3 === 0) await users.act();
        node.setHeight(height);
      }
      await users.settle();
      const outcome = await finish(platform).catch((error) => {
        throw new Error(`${error.message}\nThe worker's log:\n${worker.log()}`);
      });
      expect(outcome).toEqual(clean);
      await stopReading();
      await eventually(async () => {
        const left = await platform.sql`
          select nspname from pg_namespace where nspname ~ '^forc_index_\\d+$'
          except select 'forc_index_' || id from forc_index.deployments where role <> 'retired'`;
        expect(left, worker.log()).toEqual([]);
      });
      await worker.stop();
    });
  },
);
