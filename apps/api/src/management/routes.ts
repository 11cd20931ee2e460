import { UserError } from "@forc-index/errors";
import { checkName, MAX_BUNDLE_BYTES } from "@forc-index/project";
import type { DeployReply, IndexersReply, LogsReply } from "@forc-index/sdk";
import {
  type Database,
  type IndexerName,
  readLogLines,
  removeIndexer,
  resumeIndexer,
  rollBackIndexer,
  stopIndexer,
} from "@forc-index/store";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { z } from "zod";
import { RequestError } from "../request-error.ts";
import { deployBundle } from "./deploy-bundle.ts";
import { describeIndexer, describeIndexers } from "./describe-indexers.ts";
import { requireToken } from "./require-token.ts";

const logsQuery = z.object({
  after: z.coerce.number().int().min(0).optional(),
  limit: z.coerce.number().int().min(1).max(1000).default(100),
});

function nameOf(context: Context): IndexerName {
  return {
    namespace: checkName("namespace", context.req.param("namespace") ?? ""),
    identifier: checkName("identifier", context.req.param("identifier") ?? ""),
  };
}

export function createManagementRoutes(database: Database, adminTokens: readonly string[]): Hono {
  const { sql, registry } = database;
  const routes = new Hono().use(requireToken(adminTokens));
  const indexerPath = "/indexers/:namespace/:identifier";

  routes.get("/indexers", async (context) =>
    context.json({ indexers: await describeIndexers(sql, {}) } satisfies IndexersReply),
  );
  routes.get(indexerPath, async (context) => context.json(await describeIndexer(sql, nameOf(context))));

  const onError = (): never => {
    throw new RequestError(413, `The bundle is over ${MAX_BUNDLE_BYTES} bytes.`, "Split it into several indexers.");
  };
  routes.post(`${indexerPath}/deployments`, bodyLimit({ maxSize: MAX_BUNDLE_BYTES, onError }), async (context) => {
    const name = nameOf(context);
    const upload: unknown = await context.req.json().catch(() => {
      throw new UserError("The bundle is not JSON.", "Upload the file that `forc index build` writes.");
    });
    const { id, outcome } = await deployBundle(database, name, upload, context.req.query("reindex") === "true");
    const reply: DeployReply = { outcome, deployment: String(id), indexer: await describeIndexer(sql, name) };
    return context.json(reply, outcome === "created" ? 201 : 200);
  });

  for (const [verb, change] of Object.entries({
    stop: stopIndexer,
    resume: resumeIndexer,
    rollback: rollBackIndexer,
  })) {
    routes.post(`${indexerPath}/${verb}`, async (context) => {
      const indexer = await describeIndexer(sql, nameOf(context));
      await change(registry, indexer);
      return context.json(await describeIndexer(sql, indexer));
    });
  }

  routes.delete(indexerPath, async (context) => {
    await removeIndexer(registry, await describeIndexer(sql, nameOf(context)));
    return context.body(null, 204);
  });

  routes.get(`${indexerPath}/logs`, async (context) => {
    const query = logsQuery.safeParse(context.req.query());
    if (!query.success) throw new UserError(z.prettifyError(query.error));
    const lines = await readLogLines(sql, await describeIndexer(sql, nameOf(context)), query.data);
    return context.json({
      lines: lines.map((line) => ({ ...line, time: line.time.toISOString(), deployment: String(line.deployment) })),
    } satisfies LogsReply);
  });
  return routes;
}
