import { UserError } from "@forc-index/errors";
import { MAX_ENTITIES_BYTES } from "@forc-index/schema";
import { z } from "zod";
import { BUNDLE_VERSION, type Bundle } from "../bundle.ts";
import { checkName } from "./check-name.ts";
import { serializeBundle } from "./serialize-bundle.ts";

/** Of the serialised bundle, in UTF-8. */
export const MAX_BUNDLE_BYTES = 8 * 1024 * 1024;
/** Fuel's heights are u32s. */
export const MAX_BLOCK_HEIGHT = 2 ** 32 - 1;
const MAX_HANDLER_BYTES = 2 * 1024 * 1024;
const MAX_SOURCE_MAP_BYTES = 4 * 1024 * 1024;
const MAX_CONTRACTS = 64;
const MAX_IDS_PER_CONTRACT = 10_000;
export const MAX_INDEXES = 200;
const MAX_STORED_TABLES = 1_000;
const MAX_TEXT_LENGTH = 1_000;

const text = z
  .string()
  .min(1)
  .max(MAX_TEXT_LENGTH)
  .regex(/^[^\p{Cc}\p{Surrogate}]*$/u, "expected text without control characters");

const textOfAtMost = (bytes: number): z.ZodString =>
  z
    .string()
    .refine((value) => Buffer.byteLength(value) <= bytes, `it takes more than ${bytes} bytes, which is the limit`);

const height = z.int().min(0).max(MAX_BLOCK_HEIGHT);

const idList = z
  .array(z.string().regex(/^0x[0-9a-f]{64}$/, "expected 0x and 64 lower-case hex digits"))
  .max(MAX_IDS_PER_CONTRACT)
  .refine((ids) => new Set(ids).size === ids.length, "an id is listed twice");

const contract = z
  .strictObject({
    name: text,
    abi: z.custom(
      (abi) => typeof abi === "object" && abi !== null && !Array.isArray(abi),
      "expected an ABI's JSON object",
    ),
    ids: z.union([z.literal("*"), idList], 'expected "*" or a list of contract ids'),
    startBlock: height,
    endBlock: height.optional(),
  })
  .refine(
    ({ startBlock, endBlock }) => (endBlock ?? startBlock) >= startBlock,
    "the end block is before the start block",
  );

const bundle = z.strictObject({
  version: z.literal(BUNDLE_VERSION),
  namespace: z.string(),
  identifier: z.string(),
  network: text.optional(),
  deployedOn: z
    .strictObject({
      chainId: z
        .string()
        .regex(/^\d{1,20}$/, "expected a decimal number")
        .optional(),
      origin: text.optional(),
    })
    .optional(),
  contracts: z.array(contract).min(1).max(MAX_CONTRACTS),
  indexes: z.array(text).max(MAX_INDEXES),
  tables: z.array(text).max(MAX_STORED_TABLES).optional(),
  transactions: z.literal(true).optional(),
  outgoingCalls: z.literal(true).optional(),
  private: z.literal(true).optional(),
  entities: textOfAtMost(MAX_ENTITIES_BYTES).optional(),
  entitiesKeepNames: z.literal(true).optional(),
  handlers: z
    .strictObject({ code: textOfAtMost(MAX_HANDLER_BYTES), sourceMap: textOfAtMost(MAX_SOURCE_MAP_BYTES) })
    .optional(),
});

/** Checks the form of an upload, which need not be trusted. `planIndexer` checks its ABIs, entities, ranges and indexes. */
export function parseBundle(json: unknown): Bundle {
  const version = (json as { version?: unknown } | null | undefined)?.version;
  if (typeof version === "number" && version !== BUNDLE_VERSION) {
    throw new UserError(
      `The bundle has format version ${version}, and this forc-index reads version ${BUNDLE_VERSION}.`,
      "Deploy with the version of forc-index that the service runs.",
    );
  }
  const result = bundle.safeParse(json);
  if (!result.success) {
    const [issue] = result.error.issues;
    const place = issue?.path.length ? ` at \`${z.core.toDotPath(issue.path)}\`` : "";
    throw new UserError(
      `The bundle is not valid${place}: ${issue?.message.replace("Invalid input: ", "").slice(0, 200)}.`,
      "Check the index section of Forc.toml and run `forc index build`.",
    );
  }
  checkName("namespace", result.data.namespace);
  checkName("identifier", result.data.identifier);
  const size = Buffer.byteLength(serializeBundle(result.data));
  if (size > MAX_BUNDLE_BYTES) {
    throw new UserError(
      `The bundle takes ${size} bytes; the limit is ${MAX_BUNDLE_BYTES}.`,
      "Split its contracts between indexers.",
    );
  }
  return result.data;
}
