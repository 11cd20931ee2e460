import { once } from "node:events";
import { defaultQueryLimits } from "@forc-index/graphql";
import { openPool } from "@forc-index/postgres";
import {
  addChain,
  commitSlice,
  createChangeListener,
  placeDeployment,
  recordHead,
  deploy as registerDeployment,
  registerNetworks,
  removeIndexer,
  stopIndexer,
  switchDeployment,
} from "@forc-index/registry";
import { createEventTable, eventId } from "@forc-index/schema";
import { createTableWriter } from "@forc-index/tables";
import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { pino } from "pino";
import { inject } from "vitest";
import { createGraphQLRoutes } from "../../apps/api/src/graphql/routes.ts";
import { createTestDatabase } from "../support/database.ts";

export const scalar = (name) => ({ kind: "scalar", scalar: name });
export const field = (name, shape, nullable = false) => ({
  name,
  shape: typeof shape === "string" ? scalar(shape) : shape,
  nullable,
});
export const object = (name, ...fields) => ({ kind: "object", name, fields });
export const list = (element, nullableElements = false) => ({ kind: "list", element, nullableElements });
export const table = (name, ...fields) => createEventTable({ kind: "event", name, typeName: name, fields });
export const hash = (value) => `0x${value.toString(16).padStart(64, "0")}`;

/** A row's underscore fields. */
export function place(height, receipt = 0, seconds = 1_700_000_000 + height) {
  return {
    _id: eventId(height, receipt >> 1, receipt & 1, 0),
    _block_height: height,
    _timestamp: new Date(seconds * 1000).toISOString(),
    _tx_id: hash(height * 1000 + (receipt >> 1)),
    _tx_index: receipt >> 1,
    _receipt_index: receipt & 1,
    _contract_id: hash(1),
    _source: "LOG",
  };
}

export function writerOf(target, rows) {
  const writer = createTableWriter(target);
  for (const row of rows) writer.add(row, row);
  return writer;
}

/** A real database and registry, whose tables the tests define and fill themselves. */
export async function startPlatform() {
  const database = await createTestDatabase();
  const { sql, registry } = database;
  const servers = [];
  let bundles = 0;

  async function startChain() {
    const chain = await addChain(sql, "local", { chainId: "0", height: 1_000_000, id: hash(0) });
    await recordHead(sql, "local", chain, 0);
  }
  await registerNetworks(sql, [{ name: "local", origins: [] }]);
  await startChain();

  /** The first one of a name is live at once. A later one is when `promote` is called. */
  async function deploy(path, tables) {
    const [namespace, identifier] = path.split("/");
    const name = { namespace, identifier };
    const model = { tables };
    const { id } = await registerDeployment(registry, {
      ...name,
      bundle: JSON.stringify(model),
      digest: String(bundles++),
      network: "local",
      model,
      contracts: [],
      startBlock: 0,
      reindex: false,
    });
    await sql`update forc_index.deployments set chain = (select chain from forc_index.networks) where id = ${id}`;
    if (inject("citus")) await placeDeployment(sql, id);
    let from = 0;
    return {
      id,
      /** Indexes up to a block, as the worker does, with rows by table name. */
      async commit(to, rows = {}) {
        const writers = tables.map((target) => writerOf(target, rows[target.name] ?? []));
        if (!(await commitSlice(sql, id, { from, to, writers }))) throw new Error("The commit was refused.");
        from = to + 1;
      },
      async promote() {
        await sql`update forc_index.deployments set built_revision = revision, target_height = -1 where id = ${id}`;
        if (!(await switchDeployment(registry, { ...name, id, model, viewWaitMs: 1000 })))
          throw new Error("The switch was refused.");
      },
      remove: () => removeIndexer(registry, name),
      stop: () => stopIndexer(registry, name),
    };
  }

  /** An API server with a pool and a listener of its own, as each process has. */
  async function startServer(options = {}) {
    const limits = { ...defaultQueryLimits, requestsPerClient: 100_000, bytesPerSecond: 1e12, ...options.limits };
    const settings = {
      application_name: "queries",
      statement_timeout: limits.statementTimeoutMs,
      default_transaction_read_only: true,
    };
    const pool = openPool(database.url, { connections: limits.connections, settings });
    const logged = [];
    const graphql = createGraphQLRoutes({
      sql: pool,
      listener: await createChangeListener(pool),
      logger: pino({}, { write: (line) => logged.push(line) }),
      modelOf: ({ json }) => json,
      isMember: async () => false,
      ...options,
      limits,
    });
    const http = serve({ fetch: new Hono().route("/api", graphql.routes).fetch, hostname: "127.0.0.1", port: 0 });
    http.on("upgrade", graphql.upgrade);
    await once(http, "listening");
    const url = (path) => `http://127.0.0.1:${http.address().port}/api/${path}`;
    const post = (path, query, variables, headers) =>
      fetch(url(path), {
        method: "POST",
        headers: { "content-type": "application/json", ...headers },
        body: JSON.stringify({ query, variables }),
      });
    const server = {
      url,
      post,
      logged,
      stopRoutes: graphql.close,
      async query(...request) {
        const { data, errors } = await (await post(...request)).json();
        if (errors) throw new Error(`${JSON.stringify(errors)} ${logged.join("")}`);
        return data;
      },
      /** The first error, as "CODE: message". */
      async refusal(...request) {
        const { errors } = await (await post(...request)).json();
        return errors && `${errors[0].extensions.code}: ${errors[0].message}`;
      },
      async close() {
        await graphql.close();
        http.closeAllConnections();
        await Promise.all([new Promise((resolve) => http.close(resolve)), pool.end({ timeout: 1 })]);
      },
    };
    servers.push(server);
    return server;
  }

  async function close() {
    await Promise.all(servers.map((server) => server.close()));
    await database.close();
  }
  return { sql, deploy, startChain, startServer, close };
}
