/** What `forc-index/generated` exports beside the entities. */
export const API_NAMES = ["on", "onAll", "onReceipt", "onTransaction", "onBlock", "onInit", "onSetup", "contracts"];

/** Exports that came later, with their types. An entity may have one of these names, and then has it. */
export const LATER_API_TYPES: Readonly<Record<string, string>> = {
  onInterval: `/** Runs at the start of each block whose time is in a later interval than the block's before. It gets the one that ended. */
export function onInterval(
  handler: _.Handler<{ interval: { start: string; end: string }; block: _.Block; meta: _.BlockMeta }>,
  options: { seconds: number },
): void;`,
  onMessage: `/** A handler for each typed message that a contract sends to the base layer. */
export const onMessage: { [Name in keyof _.Messages]: _.On<_.Messages[Name]> };`,
  hashId: `/** An id made from these values: 64 hex digits, which are the same for the same values. */
export function hashId(first: {} | null, ...others: ({} | null)[]): string;`,
  Decimal: `export type Decimal = _.Decimal;
/** An exact decimal number, as fields of the type Decimal have. */
export const Decimal: _.DecimalClass;`,
};

export const LATER_API_NAMES: readonly string[] = Object.keys(LATER_API_TYPES);

/** The part of the handlers' types that is the same for every project. It lies in the module `forc-index/types`. */
export const SHARED_TYPES = `
/** What may be given for a T: fields that can be null may be left out. */
export type Given<T> = T extends Decimal ? Decimal | string | bigint : T extends readonly (infer Element)[]
  ? readonly Given<Element>[]
  : T extends object
    ? { [Name in keyof T as null extends T[Name] ? never : Name]: Given<T[Name]> } & {
        [Name in keyof T as null extends T[Name] ? Name : never]?: Given<T[Name]>;
      }
    : T;
/** What a test may give for a T: whatever is left out is zero, empty or null. */
export type MadeUp<T> = T extends Decimal ? Decimal | string : T extends readonly (infer Element)[]
  ? readonly MadeUp<Element>[]
  : T extends object
    ? { [Name in keyof T]?: MadeUp<T[Name]> }
    : T;

export interface BlockMeta {
  blockHeight: number;
  /** ISO 8601, in UTC. */
  timestamp: string;
  readonly blockId: string;
  /** 9889 on mainnet. */
  readonly chainId: number;
}
export interface TransactionMeta extends BlockMeta {
  transactionId: string;
  transactionIndex: number;
}
export interface ReceiptMeta extends TransactionMeta {
  receiptIndex: number;
  /** Null for a script. */
  contractId: string | null;
}
export interface EventMeta extends ReceiptMeta {
  /** The event's \`_id\`, which makes a good id for an entity that records it. */
  id: string;
  contractId: string;
  /** The contract's name in Forc.toml. */
  contract: keyof Contracts | null;
  source: "LOG" | "RETURN" | "ARGUMENT";
}
export type Receipt = Receipts[keyof Receipts];
export interface Transaction extends TransactionDetails {
  id: string;
  succeeded: boolean;
  receipts: Receipt[];
}
export interface Reach {
  /** Failed transactions too. */
  includeFailed?: boolean;
  /** The whole chain, and not only this indexer's contracts. */
  everywhere?: boolean;
}

export type Handler<Input> = (input: Input) => unknown;
export interface EventInput<Event> {
  event: Event;
  meta: EventMeta;
}
/** \`read.pool(id).reserves()\` calls a contract as it stood at the end of the event's block. */
export type Read = { [Name in keyof Contracts]: (id: string) => Calls<Contracts[Name]> };
export type Calls<Functions> = {
  [Name in keyof Functions]: Functions[Name] extends { inputs: infer Inputs extends unknown[]; output: infer Output }
    ? (...inputs: { [Place in keyof Inputs]: Given<Inputs[Place]> }) => Promise<Output>
    : never;
};
export type Mocks<Functions> = {
  [Name in keyof Functions]: Functions[Name] extends { inputs: infer Inputs extends unknown[]; output: infer Output }
    ? (answer: (id: string, ...inputs: Inputs) => MadeUp<Output>) => void
    : never;
};
export interface EventOptions<Event, Prepared> {
  /** Only for the contracts with this name in Forc.toml. */
  contract?: keyof Contracts;
  /** Default: the logs of a type that is logged, and else all. */
  sources?: readonly EventMeta["source"][];
  /** Runs ahead of the handlers, for many events at once. It cannot use entities. */
  preprocess?: (input: EventInput<Event> & { read: Read }) => Prepared;
  handle: Handler<EventInput<Event> & InTransaction & { prepared: Awaited<Prepared> }>;
}
export type On<Event> = <Prepared = undefined>(handler: Handler<EventInput<Event> & InTransaction> | EventOptions<Event, Prepared>) => void;

export interface Condition<Entity> {
  readonly entity: Entity;
  and(...others: Condition<Entity>[]): Condition<Entity>;
  or(...others: Condition<Entity>[]): Condition<Entity>;
  not(): Condition<Entity>;
}
export interface Ordering<Entity> {
  readonly entity: Entity;
  readonly key: object;
}
export interface NullTests<Entity, Value = never> {
  /** \`eq(null)\` is \`isNull()\`. */
  eq(value: Value | null): Condition<Entity>;
  /** True for a row whose value is null, unless that is what is given. */
  ne(value: Value | null): Condition<Entity>;
  isNull(): Condition<Entity>;
  isNotNull(): Condition<Entity>;
}
export interface ValueTests<Entity, Value> extends NullTests<Entity, Value> {
  gt(value: Value): Condition<Entity>;
  gte(value: Value): Condition<Entity>;
  lt(value: Value): Condition<Entity>;
  lte(value: Value): Condition<Entity>;
  in(values: readonly (Value | null)[]): Condition<Entity>;
  notIn(values: readonly (Value | null)[]): Condition<Entity>;
  asc(): Ordering<Entity>;
  desc(): Ordering<Entity>;
}
export interface TextTests<Entity> extends ValueTests<Entity, string> {
  contains(part: string): Condition<Entity>;
  startsWith(part: string): Condition<Entity>;
  endsWith(part: string): Condition<Entity>;
}
export interface ListTests<Entity, Element> extends NullTests<Entity> {
  contains(element: Given<Element>): Condition<Entity>;
  isEmpty(): Condition<Entity>;
}
/** A field whose name a method has is still there under \`fields\`. */
export type WithFields<Methods, Fields> = Methods & Omit<Fields, keyof Methods | "fields"> & { fields: Fields };

export interface FindOptions<Entity> {
  /** Default: by id. */
  orderBy?: Ordering<Entity> | readonly Ordering<Entity>[];
  limit?: number;
}
export interface EntityMethods<Entity, Row> {
  load(id: string): Row | undefined;
  /** Replaces the whole entity. */
  save(entity: Given<Row>): void;
  /** Saves it with these values first, if there is none with this id. */
  getOrCreate(id: string, values: Given<Omit<Row, "id">>): Row;
  delete(id: string): void;
  find(where?: Condition<Entity>, options?: Omit<FindOptions<Entity>, "limit">): Row | undefined;
  findMany(where?: Condition<Entity>, options?: FindOptions<Entity>): Row[];
  /** Gives how many it deleted. */
  deleteMany(where: Condition<Entity>, options?: FindOptions<Entity>): number;
}
`;

export const GENERATED_TYPES = `
export type { Block, BlockMeta, Condition, EventMeta, Events, Given, Receipt, ReceiptMeta, Receipts, Transaction, TransactionDetails, TransactionMeta } from "forc-index/types";

/** A handler for each row of a table. */
export const on: { [Name in keyof _.Events]: _.On<_.Events[Name]> };
/** Runs once for each transaction that has all of these events, after their own handlers. */
export function onAll<Name extends keyof _.Events>(
  names: readonly Name[],
  handler: _.Handler<{ events: { [Each in Name]: [_.EventInput<_.Events[Each]>, ..._.EventInput<_.Events[Each]>[]] }; meta: _.TransactionMeta } & _.InTransaction>,
): void;
export function onReceipt<Type extends keyof _.Receipts>(
  type: Type,
  handler: _.Handler<{ receipt: _.Receipts[Type]; meta: _.ReceiptMeta } & _.InTransaction>,
  options?: _.Reach,
): void;
/** Runs after the handlers of the transaction's events and receipts. */
export function onTransaction(handler: _.Handler<{ transaction: _.Transaction; meta: _.TransactionMeta } & _.InTransaction>, options?: _.Reach): void;
/** Runs at the end of each block whose height is a multiple of \`every\`. */
export function onBlock(handler: _.Handler<{ block: _.Block; meta: _.BlockMeta }>, options?: { every?: number }): void;
/** Runs once, before all else in the indexer's first block. */
export function onInit(handler: _.Handler<{ block: _.Block; meta: _.BlockMeta }>): void;
/** Runs after \`onInit\`, and again whenever the code is loaded anew. Only its first run's writes are kept. */
export function onSetup(handler: () => unknown): void;
/** \`contracts.pool.register(id)\` indexes a contract by that entry's ABI, from the start of this block on. */
export const contracts: { [Name in keyof _.Contracts]: { register(id: string): void } };
`;

export const TESTING_TYPES = `
export interface MadeUpMeta {
  /** Default: one more than the last. */
  blockHeight?: number;
  timestamp?: string;
  transactionId?: string;
  contractId?: string;
  contract?: keyof _.Contracts;
  source?: _.EventMeta["source"];
  /** With \`transactions = true\`. */
  transaction?: _.MadeUp<_.TransactionDetails>;
}
export type MadeUpEvent = { [Name in keyof _.Events]: readonly [Name, _.MadeUp<_.Events[Name]>?, MadeUpMeta?] }[keyof _.Events];
export type MadeUpReceipt = { [Type in keyof _.Receipts]: { type: Type } & Partial<Omit<_.Receipts[Type], "index">> }[keyof _.Receipts];

/** Each test starts with no entities but those that \`onInit\` and \`onSetup\` make. */
export function test(name: string, body: () => unknown): void;
export function expect<Value>(actual: Value): {
  toEqual(expected: Value): void;
  toMatchObject(expected: _.MadeUp<NonNullable<Value>>): void;
  toThrow(part?: string): void;
};
/** Runs the handlers on a transaction with this one event. */
export const emit: { [Name in keyof _.Events]: (event?: _.MadeUp<_.Events[Name]>, meta?: MadeUpMeta) => void };
export const emitMessage: { [Name in keyof _.Messages]: (event?: _.MadeUp<_.Messages[Name]>, meta?: MadeUpMeta) => void };
export function emitTransaction(
  transaction: { events?: readonly MadeUpEvent[]; receipts?: readonly MadeUpReceipt[]; succeeded?: boolean },
  meta?: MadeUpMeta,
): void;
/** Runs the block handlers. */
export function emitBlock(meta?: { blockHeight?: number; timestamp?: string }): void;
/** \`mock.pool.reserves((id) => …)\` answers preprocessors' reads. To make one revert, throw. */
export const mock: { [Name in keyof _.Contracts]: _.Mocks<_.Contracts[Name]> };
/** The ids that handlers have registered under this name. */
export function registered(contract: keyof _.Contracts): string[];
/** 32 bytes that end in this number. */
export function makeId(number: number | bigint): string;
`;
