import type { LogLine } from "@forc-index/registry";
import { z } from "zod";
import { invalidOutput } from "../engines/sandbox-fault.ts";
import {
  BATCH_LINES,
  BATCH_WRITES,
  MAX_HANDLERS,
  MAX_INTERVAL_SECONDS,
  MAX_LINES_PER_BLOCK,
  MAX_WRITES_PER_BLOCK,
  RECEIPT_TYPES,
  type Subscription,
} from "../runtime/index.ts";

/** The forms of what comes out of the sandbox. The user's code can make it say anything. */

const count = z.int().min(0);
const name = z.string().max(1000);
const hash = z.string().regex(/^0x[0-9a-f]{64}$/);
const reach = { includeFailed: z.boolean(), everywhere: z.boolean() };

export const description = z.object({
  subscriptions: z
    .array(
      z.discriminatedUnion("kind", [
        z.object({ kind: z.enum(["init", "setup"]) }),
        z.object({
          kind: z.literal("event"),
          table: name,
          contract: name.optional(),
          sources: z.array(name).optional(),
          preprocesses: z.boolean(),
        }),
        z.object({
          kind: z.literal("all"),
          tables: z
            .array(name)
            .min(1)
            .max(1000)
            .refine((names) => new Set(names).size === names.length),
        }),
        z.object({ kind: z.literal("receipt"), type: z.enum(RECEIPT_TYPES), ...reach }),
        z.object({ kind: z.literal("transaction"), ...reach }),
        z.object({ kind: z.literal("interval"), seconds: z.int().min(1).max(MAX_INTERVAL_SECONDS) }),
        z.object({ kind: z.literal("block"), every: z.int().min(1) }),
      ]) satisfies z.ZodType<Subscription>,
    )
    .max(MAX_HANDLERS),
  tests: z.array(z.string()).optional(),
});

const listOfAtMost = (most: number) => z.custom<unknown[]>((list) => Array.isArray(list) && list.length <= most);

/** `checkEntity` sees to what is in the changes. */
export const batchResult = z.object({
  finished: count,
  changes: listOfAtMost(BATCH_WRITES + MAX_WRITES_PER_BLOCK),
  lines: z.unknown(),
});

export const question = z.discriminatedUnion("ask", [
  z.object({ ask: z.literal("chainId") }),
  z.object({ ask: z.literal("blockIds"), height: count }),
  z.object({ ask: z.literal("loadAll"), entity: count }),
  z.object({ ask: z.literal("load"), entity: count, id: name, item: z.int() }),
  z.object({
    ask: z.literal("find"),
    entity: count,
    where: z.unknown(),
    order: z.array(z.object({ path: z.array(name), descending: z.boolean() })).max(100),
    offset: count,
    limit: count,
  }),
  z.object({ ask: z.literal("children"), height: count, children: z.array(z.tuple([hash, name])) }),
]);

export const contractRead = z.object({ contract: name, id: hash, function: name, arguments: z.array(z.unknown()) });

const logLines = z
  .array(z.tuple([z.enum(["debug", "info", "warn", "error"]), z.int32().nullable(), z.string()]))
  .max(BATCH_LINES + 2 * (MAX_LINES_PER_BLOCK + 1));

export function expectForm<Form extends z.ZodType>(form: Form, output: unknown): z.infer<Form> {
  const result = form.safeParse(output);
  if (result.success) return result.data;
  throw invalidOutput();
}

export function readLogLines(output: unknown): LogLine[] {
  const lines = logLines.safeParse(output).data ?? [];
  return lines.map(([level, blockHeight, message]) => ({ level, blockHeight, message }));
}
