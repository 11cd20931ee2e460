import type { EventSource, Field } from "@forc-index/schema";
import type { Condition, OrderKey } from "@forc-index/tables";

/** What crosses the sandbox's boundary, as JSON. Values are in the form of a GraphQL reply. */

export interface RecordLayout {
  readonly name: string;
  readonly fields: readonly Field[];
}

export interface EventLayout extends RecordLayout {
  /** The name of a contract that has it, for a test that names none. */
  readonly contract: string;
  /** Where the contracts give one. A type that is logged has only its logs stored, and handled by default. */
  readonly sources: readonly EventSource[];
}

export interface EntityLayout extends RecordLayout {
  readonly immutable: boolean;
  readonly unique: readonly string[];
}

export const EVENT_SOURCES = ["LOG", "RETURN", "ARGUMENT"] as const;

/** A typed message is handled like an event, under a name that no table can have. */
export const messageTable = (name: string): string => `${name} messages`;

export interface FunctionLayout {
  readonly name: string;
  readonly inputs: readonly Field[];
  readonly output: Field;
}

export interface ContractLayout {
  readonly name: string;
  readonly functions: readonly FunctionLayout[];
}

/** What `forc-index/generated` is made from, both its types and its values. */
export interface Layout {
  readonly events: readonly EventLayout[];
  readonly messages: readonly EventLayout[];
  readonly entities: readonly EntityLayout[];
  readonly contracts: readonly ContractLayout[];
  /** With `transactions = true`, the fields of a handler's `block` and `transaction`. */
  readonly whole?: { readonly block: readonly Field[]; readonly transaction: readonly Field[] };
}

export interface Reach {
  readonly includeFailed: boolean;
  /** Of the whole chain, and not only of the indexer's contracts. */
  readonly everywhere: boolean;
}

/** What one handler wants to be run for. Its place in the list is its number. */
export type Subscription =
  | { readonly kind: "init" | "setup" }
  | {
      readonly kind: "event";
      readonly table: string;
      readonly contract?: string;
      readonly sources?: readonly string[];
      readonly preprocesses: boolean;
    }
  | { readonly kind: "all"; readonly tables: readonly string[] }
  | ({ readonly kind: "receipt"; readonly type: ReceiptType } & Reach)
  | ({ readonly kind: "transaction" } & Reach)
  | { readonly kind: "interval"; readonly seconds: number }
  | { readonly kind: "block"; readonly every: number };

/** An event's `meta` has them all. */
export const META_NAMES = [
  "id",
  "blockHeight",
  "timestamp",
  "transactionId",
  "transactionIndex",
  "receiptIndex",
  "contractId",
  "contract",
  "source",
];

export interface Meta {
  readonly blockHeight: number;
  readonly timestamp: string;
  readonly transactionId?: string;
  readonly receiptIndex?: number;
  readonly contractId?: string | null;
  readonly [name: string]: unknown;
}

/** One run of one handler. An event may go into the sandbox packed. */
export type Item = readonly [handler: number, meta: Meta, payload: unknown];

export interface BatchBlock {
  readonly height: number;
  readonly items: readonly Item[];
  readonly whole?: WholeBlock;
}

/** What `transactions = true` adds to a block's items. It goes in once, however many of them there are. */
export interface WholeBlock {
  readonly block: object;
  /** By place in the block. */
  readonly transactions: Readonly<Record<number, object>>;
}

export type ReadAnswer = { readonly value: unknown } | { readonly error: string };

/** `contract`, `id`, `function`, `arguments` and `height`, as the JSON text that also keys the answer. */
export type ReadKey = string;

export interface Batch {
  /** Whether it starts the indexer, and so has `init` and `setup` among its items. */
  readonly first: boolean;
  readonly blocks: readonly BatchBlock[];
  readonly answers: readonly (readonly [ReadKey, ReadAnswer])[];
}

export interface Discovery {
  readonly items: readonly Item[];
  readonly answers: Batch["answers"];
}

/** An entity as a block left it, with the values of its fields in order, or the id of one that was deleted. */
export type Change =
  | readonly [entity: number, height: number, id: string, ...others: unknown[]]
  | readonly [entity: number, height: number, deleted: null, id: unknown];

export type LogLevel = "debug" | "info" | "warn" | "error";
export type ConsoleLine = readonly [level: LogLevel, height: number | null, message: string];

export interface ThrownError {
  readonly message: string;
  readonly stack: string;
}

export interface BatchResult {
  /** How many of the batch's blocks were run to their end. */
  readonly finished: number;
  readonly changes: readonly Change[];
  readonly lines: readonly ConsoleLine[];
  readonly failure?: ThrownError;
}

/** What the sandbox asks the host in the middle of a batch. It waits for the answer. */
export type Question =
  /** Answered with its script. */
  | { readonly ask: "library"; readonly name: string }
  | { readonly ask: "chainId" }
  /** Answered with `[height, id]` for this block and for later ones of the batch. */
  | { readonly ask: "blockIds"; readonly height: number }
  /** Answered with all of a small table's rows, or with null. */
  | { readonly ask: "loadAll"; readonly entity: number }
  /** Answered with `[id, row or null]` for this id and for others that may be wanted soon. */
  | { readonly ask: "load"; readonly entity: number; readonly id: unknown; readonly item: number }
  /** Answered with a `FoundPage`. */
  | {
      readonly ask: "find";
      readonly entity: number;
      readonly where: Condition;
      readonly order: readonly OrderKey[];
      readonly offset: number;
      readonly limit: number;
    }
  /** Answered with the first height at which the new children did something, or with null. */
  | { readonly ask: "children"; readonly height: number; readonly children: readonly (readonly [string, string])[] };

export interface FoundPage {
  readonly rows: readonly unknown[];
  /** Whether no more pass. There may be fewer rows than were asked for though more do, if they are large. */
  readonly isLast: boolean;
}

/** What the sandbox's thread lends to the code inside. */
export interface Host {
  ask<Answer>(question: Question): Answer;
  /** Runs promise jobs until there are none. */
  drain(): void;
  /** The sandbox writes `item`, its place in the batch or -1. The host sets `endSoon` to end the batch after this block. */
  readonly progress: { item: number; endSoon: boolean };
}

const transferFields = { to: "string", amount: "bigint", assetId: "string" } as const;
const supplyFields = { subId: "string", assetId: "string", amount: "bigint" } as const;

/** Each receipt's fields, beyond `type`, `index` and `contractId`, with their types in a handler. */
const RECEIPT_FIELDS = {
  CALL: { ...transferFields, functionName: "string | null", argumentData: "string | null" },
  RETURN: { value: "bigint" },
  RETURN_DATA: { data: "string" },
  LOG: { ra: "bigint", rb: "bigint", rc: "bigint", rd: "bigint" },
  LOG_DATA: { logId: "bigint", data: "string" },
  TRANSFER: transferFields,
  TRANSFER_OUT: transferFields,
  MINT: supplyFields,
  BURN: supplyFields,
  REVERT: { code: "bigint" },
  PANIC: {
    reason: "bigint",
    reasonCode: "number",
    reasonName: "string",
    instruction: "number",
    subject: "string | null",
  },
  MESSAGE_OUT: { sender: "string", recipient: "string", amount: "bigint", nonce: "string", data: "string" },
  SCRIPT_RESULT: { result: "bigint", gasUsed: "bigint" },
} as const;

const placeFields = { pc: "bigint", is: "bigint" } as const;
const dataFields = { len: "bigint", digest: "string" } as const;

/** Those that each has besides, with `transactions = true`. */
const RECEIPT_DETAILS = {
  CALL: { ...placeFields, gas: "bigint" },
  RETURN: placeFields,
  RETURN_DATA: { ...placeFields, ptr: "bigint", ...dataFields },
  LOG: placeFields,
  LOG_DATA: { ...placeFields, ptr: "bigint", ...dataFields },
  TRANSFER: placeFields,
  TRANSFER_OUT: placeFields,
  MINT: placeFields,
  BURN: placeFields,
  REVERT: placeFields,
  PANIC: placeFields,
  MESSAGE_OUT: { ...dataFields, messageId: "string" },
  SCRIPT_RESULT: {},
} as const;

export function receiptFieldsOf(type: ReceiptType, { whole }: Layout): Readonly<Record<string, string>> {
  return { ...RECEIPT_FIELDS[type], ...(whole && RECEIPT_DETAILS[type]) };
}

export type ReceiptType = keyof typeof RECEIPT_FIELDS;

export const RECEIPT_TYPES = Object.keys(RECEIPT_FIELDS) as ReceiptType[];
