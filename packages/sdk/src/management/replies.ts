import { z } from "zod";

/** The JSON that the management routes under /v1 answer with. */

export const errorReply = z.object({
  error: z.object({ message: z.string(), hint: z.string().optional() }),
});

export const deploymentReply = z.object({
  id: z.string(),
  role: z
    .enum(["live", "pending", "previous"])
    .describe(
      "The live one is served, a pending one takes over once caught up, the previous one is kept for rollback.",
    ),
  status: z.enum(["SYNCING", "LIVE", "COMPLETED", "STALLED", "STOPPED", "FAILED"]),
  problem: z.string().nullable().describe("Why it is STALLED or FAILED, or why the service STOPPED it."),
  caughtUp: z.boolean().describe("Whether it has indexed every block that existed when it was last deployed."),
  source: z
    .string()
    .nullish()
    .describe(
      'Where its next blocks come from, while it is far behind: "archive", "history files", "HyperFuel", "gRPC" or "GraphQL".',
    ),
  secondsLeft: z.number().nullish().describe("About how long it will take to catch up, if that is known."),
  missingContracts: z
    .array(z.string())
    .nullish()
    .describe("Its ids that are not on the chain. Null until the node has been asked."),
  warnings: z.array(z.string()).optional().describe("Why it may have no rows, though nothing has failed."),
  network: z.string(),
  startBlock: z.number(),
  endBlock: z.number().nullable(),
  indexedHeight: z.number(),
  chainHeight: z.number(),
  rows: z.record(z.string(), z.number()).describe("By table."),
  undecoded: z.number().describe("How many logs did not fit their ABI."),
  createdAt: z.string(),
});

export const indexerReply = z.object({
  namespace: z.string(),
  identifier: z.string(),
  path: z.string().describe("Where its GraphQL API is, on this service."),
  private: z.boolean().optional().describe("Whether queries need a token."),
  deployments: z.array(deploymentReply).describe("The live one first."),
});

export const indexersReply = z.object({ indexers: z.array(indexerReply) });

export const deployReply = z.object({
  outcome: z.enum(["created", "unchanged", "indexes-changed", "restored"]),
  deployment: z.string().describe("The id of the deployment that holds this bundle."),
  indexer: indexerReply,
  warnings: z.array(z.string()).optional().describe("What the deploy needs of you, or will cost you."),
});

export const configurationReply = z.object({
  deployment: z.string().describe("The live one."),
  chainId: z.string().nullable(),
  contracts: z.array(
    z.object({
      name: z.string(),
      ids: z.union([z.array(z.string()), z.literal("*")]),
      startBlock: z.number(),
      endBlock: z.number().nullable(),
    }),
  ),
  tables: z.array(z.string()).nullable().describe("Null is all."),
  indexes: z.array(z.string()),
  entities: z.string().nullable(),
  hasHandlers: z.boolean(),
  transactions: z.boolean(),
  outgoingCalls: z.boolean(),
});

export const logsReply = z.object({
  lines: z.array(
    z.object({
      id: z.number().describe("Pass the last one as `after` to get what follows."),
      time: z.string(),
      level: z.enum(["debug", "info", "warn", "error"]),
      deployment: z.string(),
      blockHeight: z.number().nullable(),
      message: z.string(),
    }),
  ),
});

export const serviceReply = z.object({
  version: z.string(),
  signUp: z.enum(["open", "closed"]).describe("When it is closed, only addresses that were admitted can sign in."),
  publicUrl: z.string().nullable().describe("Where the operator has set one, signing in works only at this address."),
});

export const networksReply = z.object({
  networks: z
    .array(
      z.object({
        name: z.string(),
        chainId: z.string().nullable().describe("Null until its node has answered."),
        height: z.number().nullable(),
        problem: z.string().nullable(),
      }),
    )
    .describe("The default first."),
});

export type ErrorReply = z.infer<typeof errorReply>;
export type DeploymentReply = z.infer<typeof deploymentReply>;
export type IndexerReply = z.infer<typeof indexerReply>;
export type IndexersReply = z.infer<typeof indexersReply>;
export type DeployReply = z.infer<typeof deployReply>;
export type ConfigurationReply = z.infer<typeof configurationReply>;
export type LogsReply = z.infer<typeof logsReply>;

export type ServiceReply = z.infer<typeof serviceReply>;
export type NetworksReply = z.infer<typeof networksReply>;
