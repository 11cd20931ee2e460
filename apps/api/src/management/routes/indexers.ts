import type { Registry } from "@forc-index/postgres";
import {
  appendLogLines,
  findHistoryWarning,
  reachedQuotas,
  readConfiguration,
  readLogLines,
  readNamespace,
  removeIndexer,
  resumeIndexer,
  rollBackIndexer,
  stopIndexer,
} from "@forc-index/registry";
import { configurationReply, deployReply, indexerReply, indexersReply, logsReply } from "@forc-index/sdk";
import type { IndexerName } from "@forc-index/tables";
import { z } from "zod";
import { deployBundle, planDeploy, refuseOverQuota } from "../deploy-bundle.ts";
import { describeIndexer, describeIndexers } from "../describe-indexers.ts";
import { namespacesOf } from "../describe-namespaces.ts";
import { defineChange, defineRead, type Route } from "../route.ts";

const INDEXER = "/indexers/:namespace/:identifier";

function changeRoute(
  verb: "stop" | "resume" | "rollback",
  summary: string,
  change: (registry: Registry, name: IndexerName) => Promise<void>,
): Route {
  return defineChange({
    method: "post",
    path: `${INDEXER}/${verb}`,
    name: `${verb}Indexer`,
    summary,
    access: "member",
    reply: indexerReply,
    prepare: ({ params }, { sql }) => describeIndexer(sql, params),
    async change({ params }, transaction, { quotas }) {
      const state = verb === "stop" ? undefined : await readNamespace(transaction, params.namespace);
      if (state) refuseOverQuota(state, params.identifier, reachedQuotas(state, quotas));
      await change(transaction, params);
    },
    respond: ({ params }, { sql }) => describeIndexer(sql, params),
  });
}

export const indexerRoutes: readonly Route[] = [
  defineRead({
    method: "get",
    path: "/indexers",
    name: "listIndexers",
    summary: "List the indexers of your namespaces",
    access: "token",
    reply: indexersReply,
    handle: async ({ caller }, { sql }) => ({
      indexers: await describeIndexers(sql, { namespaces: namespacesOf(caller) }),
    }),
  }),
  defineRead({
    method: "get",
    path: INDEXER,
    name: "getIndexer",
    summary: "Show an indexer and its deployments",
    access: "member",
    reply: indexerReply,
    handle: ({ params }, { sql }) => describeIndexer(sql, params),
  }),
  defineChange({
    method: "post",
    path: `${INDEXER}/deployments`,
    name: "deployIndexer",
    summary: "Deploy a bundle, claiming the namespace if it is free",
    access: "claimant",
    query: z.object({ reindex: z.enum(["true", "false"]).default("false").describe("Index afresh.") }),
    upload: z.looseObject({ version: z.int() }).describe("The bundle that `forc index build` writes."),
    reply: deployReply,
    created: { description: "A new deployment was made.", when: ({ outcome }) => outcome === "created" },
    prepare: ({ params, query, upload }, management) =>
      planDeploy(management, params, { text: upload, reindex: query.reindex === "true" }),
    async change({ caller, prepared }, transaction, hosting) {
      return { ...(await deployBundle(transaction, hosting, caller, prepared)), request: prepared };
    },
    async respond({ params, result: { id, outcome, request, ...result } }, { sql }) {
      const ofHistory = await findHistoryWarning(sql, id);
      const warnings = [...result.warnings, ...(ofHistory ? [ofHistory] : [])];
      if (outcome === "created") {
        const message = `Deployed, to index network "${request.network}" from block ${request.startBlock}.`;
        await appendLogLines(sql, id, [{ level: "info", blockHeight: null, message }]);
      }
      await appendLogLines(
        sql,
        id,
        warnings.map((message) => ({ level: "warn", blockHeight: null, message })),
      );
      const indexer = await describeIndexer(sql, params);
      return { outcome, deployment: String(id), indexer, warnings: warnings.length > 0 ? warnings : undefined };
    },
  }),
  defineRead({
    method: "get",
    path: `${INDEXER}/configuration`,
    name: "getConfiguration",
    summary: "Show the live deployment's contracts and settings",
    access: "member",
    reply: configurationReply,
    async handle({ params }, { sql }) {
      const deployment = String((await describeIndexer(sql, params)).deployments[0]?.id);
      return configurationReply.parse({ ...(await readConfiguration(sql, Number(deployment))), deployment });
    },
  }),
  changeRoute("stop", "Pause indexing; queries are still answered", stopIndexer),
  changeRoute("resume", "Go on indexing after a stop or a failure", resumeIndexer),
  changeRoute("rollback", "Go back to the previous deployment, once it has caught up", rollBackIndexer),
  defineChange({
    method: "delete",
    path: INDEXER,
    name: "removeIndexer",
    summary: "Delete an indexer and all its rows",
    access: "member",
    prepare: ({ params }, { sql }) => describeIndexer(sql, params),
    change: ({ params }, transaction) => removeIndexer(transaction, params),
  }),
  defineRead({
    method: "get",
    path: `${INDEXER}/logs`,
    name: "readLogs",
    summary: "Read an indexer's log, oldest first",
    access: "member",
    query: z.object({
      after: z.coerce.number().int().min(0).optional().describe("A line's id. Without it, the newest lines."),
      limit: z.coerce.number().int().min(1).max(1000).default(100),
    }),
    reply: logsReply,
    async handle({ params, query }, { sql }) {
      const lines = await readLogLines(sql, await describeIndexer(sql, params), query);
      return {
        lines: lines.map((line) => ({ ...line, time: line.time.toISOString(), deployment: String(line.deployment) })),
      };
    },
  }),
];
