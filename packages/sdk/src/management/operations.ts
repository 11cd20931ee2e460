import { z } from "zod";

/** What the operator sees of the whole service. */

const problem = z.string().nullable();

export const operationsReply = z.object({
  warnings: z.array(z.string()),
  networks: z.array(
    z.object({
      name: z.string(),
      height: z.number().nullable(),
      problem,
      deployments: z.record(z.string(), z.number()).describe("Live and pending ones, by status."),
      sources: z.array(z.object({ name: z.string(), firstBlock: z.number().nullable(), blocksPerSecond: z.number() })),
    }),
  ),
  workers: z.array(z.object({ name: z.string(), startedAt: z.string(), memoryBytes: z.number(), problem })),
  queues: z.array(
    z.object({ name: z.string(), waiting: z.number().describe("Deployments with blocks to index."), problem }),
  ),
  servers: z.array(
    z.object({
      name: z.string(),
      role: z.enum(["primary", "replica", "Citus worker"]),
      deployments: z.number().nullable(),
      freeBytes: z.number().nullable(),
      lagMs: z.number().nullable(),
      problem,
    }),
  ),
  storage: z.object({ archive: z.number(), tables: z.number() }).describe("In bytes."),
  heaviest: z
    .array(
      z.object({
        name: z.string(),
        storageBytes: z.number(),
        handlerMsPerDay: z.number(),
        historyBytesPerDay: z.number(),
        queriesPerSecond: z.number(),
      }),
    )
    .describe("The first ten namespaces by each of these."),
});

export const placementReply = z.object({ deployments: z.number().describe("How many will be moved.") });

export const trafficReply = z.object({
  hours: z
    .array(z.object({ hour: z.string(), queries: z.number(), errors: z.number().describe("Of those queries.") }))
    .describe("The last 7 days, oldest first. An hour with no query is left out."),
});

export type OperationsReply = z.infer<typeof operationsReply>;
export type PlacementReply = z.infer<typeof placementReply>;
export type TrafficReply = z.infer<typeof trafficReply>;
