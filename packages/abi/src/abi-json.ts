import { UserError } from "@forc-index/errors";
import { z } from "zod";
import { MAX_NAME_LENGTH } from "./limits.ts";

export function invalidAbi(cause: string): UserError {
  return new UserError(`The ABI is not valid: ${cause}.`, "Use the `-abi.json` file just as `forc build` writes it.");
}

/** Users' text, short and on one line, for an error message. */
export function quote(text: string | number): string {
  return JSON.stringify(typeof text === "string" && text.length > 100 ? `${text.slice(0, 100)}…` : text);
}

/** A concrete type's id is a string. A metadata type's is a number, as is every id in the older format. */
export type TypeId = string | number;

const list = <Item extends z.ZodType>(item: Item) =>
  z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);

const typeId = z.union([z.string(), z.number()]);

// Type arguments are checked one level at a time as they are resolved, so that deep nesting cannot overflow the stack.
export const typeUse = z.object({
  name: z.string().default(""),
  typeId: typeId.optional(),
  concreteTypeId: z.string().optional(),
  type: typeId.optional(),
  typeArguments: list(z.unknown()),
  errorMessage: z.string().nullish(),
});

/** A mention of a type. Which key holds the id depends on the format and the place. */
export type TypeUse = z.output<typeof typeUse>;

const declaration = z.object({
  type: z.string().max(2 * MAX_NAME_LENGTH),
  components: list(typeUse),
  typeParameters: list(z.number()),
});

export type Declaration = z.output<typeof declaration>;

const concreteType = z.object({
  type: z.string(),
  concreteTypeId: z.string(),
  metadataTypeId: z.number().nullish(),
  typeArguments: list(z.string()),
  aliasOf: z.string().nullish(),
});

export type ConcreteType = z.output<typeof concreteType>;

const receiptId = z
  .custom<string | number>(
    (id) =>
      typeof id === "string"
        ? /^\d{1,20}$/.test(id) && BigInt(id) < 2n ** 64n
        : Number.isSafeInteger(id) && Number(id) >= 0,
    "expected a 64-bit number, in quotes if it is over 2^53",
  )
  .transform((id) => BigInt(id).toString());

const concreteUse = z.string().transform((concreteTypeId) => typeUse.parse({ concreteTypeId }));

function programOf(output: z.ZodType<TypeUse>) {
  const attribute = z.object({ name: z.string(), arguments: list(z.unknown()) });
  return z.object({
    functions: z.array(z.object({ name: z.string(), inputs: list(typeUse), output, attributes: list(attribute) })),
    errorCodes: z.record(z.string(), z.object({ logId: receiptId.nullish(), msg: z.string().nullish() })).nullish(),
  });
}

const currentFormat = programOf(concreteUse)
  .extend({
    specVersion: z.string(),
    concreteTypes: z.array(concreteType),
    metadataTypes: list(declaration.extend({ metadataTypeId: z.number() })),
    loggedTypes: list(z.object({ logId: receiptId, concreteTypeId: concreteUse })),
    messagesTypes: list(z.object({ messageId: receiptId, concreteTypeId: concreteUse })),
  })
  .transform((json) => ({
    ...json,
    declarations: json.metadataTypes.map((type) => [type.metadataTypeId, type] as const),
    logs: json.loggedTypes.map((log) => [log.logId, log.concreteTypeId] as const),
    messages: json.messagesTypes.map((message) => [message.messageId, message.concreteTypeId] as const),
  }));

const olderFormat = programOf(typeUse)
  .extend({
    types: z.array(declaration.extend({ typeId: z.number() })),
    loggedTypes: list(z.object({ logId: receiptId, loggedType: typeUse })),
    messagesTypes: list(z.object({ messageId: receiptId, messageType: typeUse })),
  })
  .transform((json) => ({
    ...json,
    specVersion: undefined,
    concreteTypes: [] as ConcreteType[],
    declarations: json.types.map((type) => [type.typeId, type] as const),
    logs: json.loggedTypes.map((log) => [log.logId, log.loggedType] as const),
    messages: json.messagesTypes.map((message) => [message.messageId, message.messageType] as const),
  }));

/** An ABI's JSON in either format. `specVersion` is undefined for the older one. */
export type AbiJson = z.output<typeof currentFormat> | z.output<typeof olderFormat>;

export function check<Output>(schema: z.ZodType<Output>, json: unknown): Output {
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw invalidAbi(
    `at ${quote(z.core.toDotPath(issue?.path ?? []))}, ${issue?.message.replace("Invalid input: ", "")}`,
  );
}

function checkEncoding(encoding: unknown): void {
  if (encoding === "1" || encoding === 1) return;
  if (encoding === "0" || encoding === 0) {
    throw new UserError(
      "The ABI uses encoding 0, the word-padded encoding of early Sway, which no live Fuel network uses.",
      "Build the contract with a current forc.",
    );
  }
  if (typeof encoding !== "string" && typeof encoding !== "number") throw invalidAbi("it has no `encodingVersion`");
  throw new UserError(`The ABI uses encoding ${quote(encoding)}, and only encoding 1 is known.`, "Update forc-index.");
}

export function readAbiJson(json: unknown): AbiJson {
  const keys = (typeof json === "object" && json !== null ? json : {}) as Record<string, unknown>;
  if ("concreteTypes" in keys) {
    checkEncoding(keys.encodingVersion);
    if (typeof keys.specVersion === "string" && !/^1(\.\d+)*$/.test(keys.specVersion)) {
      throw new UserError(
        `The ABI follows spec ${quote(keys.specVersion)}, and only 1.x is known.`,
        "Update forc-index.",
      );
    }
    return check(currentFormat, json);
  }
  if (!("types" in keys)) throw invalidAbi("it is not a JSON object with `concreteTypes` or `types`");
  checkEncoding(keys.encoding ?? "0");
  return check(olderFormat, json);
}

export function byUniqueKey<Key extends TypeId, Item>(
  entries: Iterable<readonly [Key, Item]>,
  what: string,
): Map<Key, Item> {
  const items = new Map<Key, Item>();
  for (const [key, item] of entries) {
    if (items.has(key)) throw invalidAbi(`there is more than one ${what} ${quote(key)}`);
    items.set(key, item);
  }
  return items;
}
