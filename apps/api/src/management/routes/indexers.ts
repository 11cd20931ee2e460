import type { Registry } from "@forc-index/postgres";
import {
  readLogLines,
  readNamespaces,
  removeIndexer,
  resumeIndexer,
  rollBackIndexer,
  stopIndexer,
} from "@forc-index/registry";
import { deployReply, indexerReply, indexersReply, logsReply } from "@forc-index/sdk";
import type { IndexerName } from "@forc-index/tables";
import { z } from "zod";
import { RequestError } from "../../request-error.ts";
import { deployBundle, refuseOverQuota } from "../deploy-bundle.ts";
import { describeIndexer, describeIndexers } from "../describe-indexers.ts";
import { bundleLimit, namespacesOf } from "../describe-namespaces.ts";
import { readText } from "../read-input.ts";
import { defineRoute, type Route } from "../route.ts";

const INDEXER = "/indexers/:namespace/:identifier";

function changeRoute(
  verb: "stop" | "resume" | "rollback",
  summary: string,
  change: (registry: Registry, name: IndexerName) => Promise<void>,
): Route {
  return defineRoute({
    method: "post",
    path: `${INDEXER}/${verb}`,
    name: `${verb}Indexer`,
    summary,
    access: "member",
    slow: true,
    reply: indexerReply,
    async handle({ params }, { sql, registry, quotas }) {
      await describeIndexer(sql, params);
      const [standing] = verb === "stop" ? [] : await readNamespaces(sql, [params.namespace]);
      if (standing) refuseOverQuota(standing, params.identifier, quotas);
      await change(registry, params);
      return await describeIndexer(sql, params);
    },
  });
}

export const indexerRoutes: readonly Route[] = [
  defineRoute({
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
  defineRoute({
    method: "get",
    path: INDEXER,
    name: "getIndexer",
    summary: "Show an indexer and its deployments",
    access: "member",
    reply: indexerReply,
    handle: ({ params }, { sql }) => describeIndexer(sql, params),
  }),
  defineRoute({
    method: "post",
    path: `${INDEXER}/deployments`,
    name: "deployIndexer",
    summary: "Deploy a bundle, claiming the namespace if it is free",
    access: "claimant",
    slow: true,
    query: z.object({ reindex: z.enum(["true", "false"]).default("false").describe("Index afresh.") }),
    upload: z.looseObject({ version: z.int() }).describe("The bundle that `forc index build` writes."),
    reply: deployReply,
    created: { description: "A new deployment was made.", when: ({ outcome }) => outcome === "created" },
    async handle({ caller, params, query, context }, management) {
      const [standing] = await readNamespaces(management.sql, [params.namespace]);
      const limit = bundleLimit(standing, caller, management.quotas);
      const text = await readText(context, limit);
      if (text === undefined) {
        throw new RequestError(
          413,
          `The bundle is over this namespace's quota of ${limit.toLocaleString("en-US")} bytes.`,
          "Split it into several indexers.",
        );
      }
      const { id, outcome } = await deployBundle(management, caller, params, {
        text,
        reindex: query.reindex === "true",
      });
      return { outcome, deployment: String(id), indexer: await describeIndexer(management.sql, params) };
    },
  }),
  changeRoute("stop", "Pause indexing; queries are still answered", stopIndexer),
  changeRoute("resume", "Go on indexing after a stop or a failure", resumeIndexer),
  changeRoute("rollback", "Go back to the previous deployment, once it has caught up", rollBackIndexer),
  defineRoute({
    method: "delete",
    path: INDEXER,
    name: "removeIndexer",
    summary: "Delete an indexer and all its rows",
    access: "member",
    slow: true,
    handle: async ({ params }, { sql, registry }) => removeIndexer(registry, await describeIndexer(sql, params)),
  }),
  defineRoute({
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
