import { z } from "zod";
import { role } from "./accounts.ts";

/** Namespaces, with their members, quotas and usage. */

const amount = z.int().min(0).nullable();

export const quotas = z.object({
  indexers: amount,
  storageBytes: amount.describe("The tables, indexes, logs and bundles of all its deployments."),
  bundleBytes: amount.describe("Of one upload."),
  handlerMsPerDay: amount.describe("A day starts at midnight, UTC."),
  queriesPerSecond: z.int().min(1).nullable().describe("On each API process."),
  tables: amount.describe("Of all its deployments, with two more for each entity that has history."),
  contracts: amount.describe("Those that its indexers name or register."),
  historyBytesPerDay: amount.describe("What is fetched into the archive for its backfills."),
  contractReadsPerDay: amount.describe("Those that a node has to answer."),
});

export const namespaceReply = z.object({
  name: z.string(),
  role: role.describe("What the caller may do in it."),
  createdAt: z.string(),
  members: z.array(z.object({ address: z.string(), role })).describe("None, in a namespace of the operator's own."),
  quotas: quotas.describe("Null is no limit."),
  usage: z.object({
    indexers: z.number(),
    storageBytes: z.number(),
    bundleBytes: z.number().describe("Its largest bundle."),
    handlerMsPerDay: z.number().describe("So far today."),
    queriesPerSecond: z.number().describe("The mean over the last full minute, on all API processes."),
    tables: z.number(),
    contracts: z.number(),
    historyBytesPerDay: z.number(),
    contractReadsPerDay: z.number(),
  }),
  reached: z
    .array(z.object({ quota: quotas.keyof(), message: z.string().describe("What follows, and what to do.") }))
    .describe("The quotas that are used up."),
});

export const namespacesReply = z.object({ namespaces: z.array(namespaceReply) });

export const memberRequest = z.strictObject({ role: role.default("member") });

export const quotasRequest = quotas
  .partial()
  .strict()
  .describe("A number overrides the service's default, null goes back to it, and one that is left out stays.");

export type QuotaName = keyof z.infer<typeof quotas>;
export type NamespaceReply = z.infer<typeof namespaceReply>;
export type NamespacesReply = z.infer<typeof namespacesReply>;
export type QuotasRequest = z.infer<typeof quotasRequest>;
