import type { Field } from "@forc-index/schema";
import { type Row, refuse } from "@forc-index/schema/values";
import { convertRecord } from "./codecs.ts";
import { MAX_HANDLERS, MAX_INTERVAL_SECONDS } from "./limits.ts";
import { createEventUnpacker } from "./packing.ts";
import {
  EVENT_SOURCES,
  type EventLayout,
  type Layout,
  type Meta,
  messageTable,
  RECEIPT_TYPES,
  type Reach,
  type ReceiptType,
  receiptFieldsOf,
  type Subscription,
} from "./protocol.ts";
import { checkOptions, createPrototype, guardNames, limitArguments, nameHint, rules } from "./strictness.ts";

export interface Handler {
  readonly subscription: Subscription;
  /** Makes the handler's argument from an item. */
  readonly input: (meta: Meta, payload: unknown) => Row;
  /** The same for an event that comes packed. */
  readonly unpack?: (meta: unknown, payload: unknown) => Row;
  readonly handle: (input: Row) => unknown;
  readonly preprocess?: (input: Row) => unknown;
}

type Handle = Handler["handle"];

interface EventOptions {
  readonly contract?: string;
  readonly sources?: readonly string[];
  readonly handle: Handle;
  readonly preprocess?: Handler["preprocess"];
}

const isSource = (given: unknown): boolean => EVENT_SOURCES.some((source) => source === given);

function createReceiptReviver(layout: Layout): (receipt: Row) => Row {
  const wordsOf = (type: ReceiptType): string[] =>
    Object.entries(receiptFieldsOf(type, layout)).flatMap(([name, kind]) => (kind === "bigint" ? name : []));
  const words = new Map<unknown, string[]>(RECEIPT_TYPES.map((type) => [type, wordsOf(type)]));
  return (receipt) => {
    for (const name of words.get(receipt.type) ?? []) receipt[name] = BigInt(receipt[name] as string);
    return receipt;
  };
}

function reachOf(call: string, options?: Partial<Reach>): Reach {
  checkOptions(call, options, ["includeFailed", "everywhere"]);
  for (const [name, value] of Object.entries(rules.isStrict ? { ...options } : {}))
    if (value !== undefined && typeof value !== "boolean") refuse(name, value, "true or false");
  return { includeFailed: options?.includeFailed === true, everywhere: options?.everywhere === true };
}

function checkSources(sources: unknown, { name, sources: possible }: EventLayout): void {
  if (sources === undefined) return;
  if (!Array.isArray(sources) || sources.length === 0 || !sources.every(isSource))
    refuse("sources", sources, `a list of ${EVENT_SOURCES.join(", ")}`);
  if (!sources.some((source) => possible.includes(source)))
    throw new TypeError(`No ${name} has that source, so the handler would never run. It has ${possible.join(", ")}.`);
}

export interface Registering {
  readonly layout: Layout;
  readonly handlers: Handler[];
  readonly metaPrototype: object;
  readonly isOpen: () => boolean;
}

/** The `on…` functions of `forc-index/generated`. They add to `handlers` for as long as `isOpen`. */
export function createRegistration({ layout, handlers, metaPrototype, isOpen }: Registering): object {
  const { events, messages, contracts } = layout;
  const reviveReceipt = createReceiptReviver(layout);
  // One function may well serve several types of receipt.
  const receiptNames = [
    "type",
    "index",
    "contractId",
    ...new Set(RECEIPT_TYPES.flatMap((type) => Object.keys(receiptFieldsOf(type, layout)))),
  ];
  const asMeta = (meta: Meta): Meta => Object.setPrototypeOf(meta, metaPrototype);

  function add({ input, ...handler }: Handler): void {
    if (!isOpen()) throw new Error("Handlers can only be added while the file loads, at its top level.");
    if (typeof handler.handle !== "function") refuse("A handler", handler.handle, "a function");
    if (handlers.push({ ...handler, input: (meta, payload) => input(asMeta(meta), payload) }) > MAX_HANDLERS)
      throw new RangeError(`There are more than ${MAX_HANDLERS} handlers.`);
  }

  function fieldsOf(table: string): readonly Field[] {
    const found = events.find(({ name }) => name === table);
    if (found) return found.fields;
    const names = events.map(({ name }) => name);
    throw new TypeError(`There is no event ${String(table)}. ${nameHint(String(table), names)}`);
  }

  function onEvent(call: string, table: string, event: EventLayout, given: Handle | EventOptions): void {
    const options: EventOptions = typeof given === "object" && given !== null ? given : { handle: given };
    checkOptions(call, options, ["handle", "contract", "sources", "preprocess"]);
    const { contract, handle, preprocess } = options;
    const sources = rules.isStrict ? options.sources : undefined;
    const names = contracts.map(({ name }) => name);
    if (contract !== undefined && !names.includes(contract)) refuse("contract", contract, `one of ${names.join(", ")}`);
    if (preprocess !== undefined && typeof preprocess !== "function") refuse("preprocess", preprocess, "a function");
    checkSources(sources, event);
    const revive = convertRecord(event.fields, "revive", event.name);
    add({
      subscription: { kind: "event", table, contract, sources, preprocesses: preprocess !== undefined },
      input: (meta, payload) => ({ event: revive(payload), meta }),
      unpack: createEventUnpacker(event, metaPrototype),
      handle,
      preprocess,
    });
  }

  function onEach(owner: string, all: readonly EventLayout[], tableOf: (name: string) => string): object {
    const calls = all.map((event) => {
      const call = `${owner}.${event.name}`;
      return [
        event.name,
        limitArguments(call, 1, (given: EventOptions) => onEvent(call, tableOf(event.name), event, given)),
      ];
    });
    return guardNames(owner, Object.fromEntries(calls));
  }

  function onAll(tables: readonly string[], handle: Handle): void {
    if (!Array.isArray(tables) || tables.length === 0 || new Set(tables).size < tables.length)
      refuse("onAll's first argument", tables, "a list of different names");
    const revivers = tables.map((table) => convertRecord(fieldsOf(table), "revive", table));
    const prototype = createPrototype("events", tables);
    const input: Handler["input"] = (meta, payload) => {
      const lists = (payload as [Meta, unknown][][]).map((list, place) => [
        tables[place],
        list.map(([meta, event]) => ({ event: revivers[place]?.(event), meta: asMeta(meta) })),
      ]);
      return { events: Object.setPrototypeOf(Object.fromEntries(lists), prototype), meta };
    };
    add({ subscription: { kind: "all", tables }, input, handle });
  }

  function onReceipt(type: ReceiptType, handle: Handle, options?: Partial<Reach>): void {
    if (!RECEIPT_TYPES.includes(type)) refuse("A receipt's type", type, `one of ${RECEIPT_TYPES.join(", ")}`);
    const prototype = createPrototype("A receipt", receiptNames);
    const input: Handler["input"] = (meta, receipt) => ({
      receipt: Object.setPrototypeOf(reviveReceipt(receipt as Row), prototype),
      meta,
    });
    add({ subscription: { kind: "receipt", type, ...reachOf("onReceipt", options) }, input, handle });
  }

  function onTransaction(handle: Handle, options?: Partial<Reach>): void {
    const prototype = createPrototype("transaction", []);
    const input: Handler["input"] = (meta, transaction) => {
      (transaction as { receipts: Row[] }).receipts.forEach(reviveReceipt);
      return { transaction: Object.setPrototypeOf(transaction, prototype), meta };
    };
    add({ subscription: { kind: "transaction", ...reachOf("onTransaction", options) }, input, handle });
  }

  const blockPrototype = createPrototype("block", []);
  const blockInput: Handler["input"] = (meta, block) => ({ block: Object.setPrototypeOf(block, blockPrototype), meta });

  function onBlock(handle: Handle, options: { every?: number } = {}): void {
    checkOptions("onBlock", options, ["every"]);
    const { every = 1 } = options;
    if (!Number.isSafeInteger(every) || every < 1) refuse("every", every, "a whole number of blocks, at least 1");
    add({ subscription: { kind: "block", every }, input: blockInput, handle });
  }

  function onInterval(handle: Handle, options?: { seconds?: number }): void {
    if (typeof handle !== "function") refuse("onInterval's first argument", handle, "the handler, before { seconds }");
    checkOptions("onInterval", options, ["seconds"]);
    const seconds = options?.seconds as number;
    if (!Number.isInteger(seconds) || seconds < 1 || seconds > MAX_INTERVAL_SECONDS)
      refuse("seconds", seconds, `a whole number from 1 to ${MAX_INTERVAL_SECONDS}`);
    const input: Handler["input"] = (meta, payload) => {
      const { block, interval } = payload as Row;
      return { ...blockInput(meta, block), interval: guardNames("interval", interval as Row) };
    };
    add({ subscription: { kind: "interval", seconds }, input, handle });
  }

  const onInit = (handle: Handle): void => add({ subscription: { kind: "init" }, input: blockInput, handle });
  const onSetup = (handle: Handle): void => add({ subscription: { kind: "setup" }, input: () => ({}), handle });
  return {
    on: onEach("on", events, (name) => name),
    onMessage: onEach("onMessage", messages, messageTable),
    onAll: limitArguments("onAll", 2, onAll),
    onReceipt: limitArguments("onReceipt", 3, onReceipt),
    onTransaction: limitArguments("onTransaction", 2, onTransaction),
    onBlock: limitArguments("onBlock", 2, onBlock),
    onInterval: limitArguments("onInterval", 2, onInterval),
    onInit: limitArguments("onInit", 1, onInit),
    onSetup: limitArguments("onSetup", 1, onSetup),
  };
}
