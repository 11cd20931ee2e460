import type { Field } from "@forc-index/schema";
import { type Row, refuse } from "@forc-index/schema/values";
import { convertRecord } from "./codecs.ts";
import { MAX_HANDLERS } from "./limits.ts";
import { createEventUnpacker } from "./packing.ts";
import {
  type Layout,
  type Meta,
  RECEIPT_TYPES,
  type Reach,
  type ReceiptType,
  receiptFieldsOf,
  type Subscription,
} from "./protocol.ts";

export interface Handler {
  readonly subscription: Subscription;
  /** Makes the handler's argument from an item. */
  readonly input: (meta: Meta, payload: unknown) => Row;
  /** The same for an event that comes packed. */
  readonly unpack?: (meta: unknown, payload: unknown) => Row;
  readonly handle: (input: Row) => unknown;
  readonly preprocess?: (input: Row) => unknown;
}

interface EventOptions {
  readonly contract?: string;
  readonly handle: Handler["handle"];
  readonly preprocess?: Handler["preprocess"];
}

function createReceiptReviver(layout: Layout): (receipt: Row) => Row {
  const wordsOf = (type: ReceiptType): string[] =>
    Object.entries(receiptFieldsOf(type, layout)).flatMap(([name, kind]) => (kind === "bigint" ? name : []));
  const words = new Map<unknown, string[]>(RECEIPT_TYPES.map((type) => [type, wordsOf(type)]));
  return (receipt) => {
    for (const name of words.get(receipt.type) ?? []) receipt[name] = BigInt(receipt[name] as string);
    return receipt;
  };
}

const reachOf = (options?: Partial<Reach>): Reach => ({
  includeFailed: options?.includeFailed === true,
  everywhere: options?.everywhere === true,
});

/** The `on…` functions of `forc-index/generated`. They add to `handlers` for as long as `isOpen`. */
export function createRegistration(layout: Layout, handlers: Handler[], isOpen: () => boolean): object {
  const { events, contracts } = layout;
  const reviveReceipt = createReceiptReviver(layout);

  function add(handler: Handler): void {
    if (!isOpen()) throw new Error("Handlers can only be added while the file loads, at its top level.");
    if (typeof handler.handle !== "function") refuse("A handler", handler.handle, "a function");
    if (handlers.push(handler) > MAX_HANDLERS) throw new RangeError(`There are more than ${MAX_HANDLERS} handlers.`);
  }

  const fieldsOf = (table: string): readonly Field[] =>
    events.find(({ name }) => name === table)?.fields ?? refuse("An event's name", table, "that of one of the tables");
  const reviverOf = (table: string): ((payload: unknown) => Row) => convertRecord(fieldsOf(table), "revive");

  function onEvent(table: string, given: Handler["handle"] | EventOptions): void {
    const { contract, handle, preprocess }: EventOptions = typeof given === "object" ? given : { handle: given };
    const names = contracts.map(({ name }) => name);
    if (contract !== undefined && !names.includes(contract)) refuse("contract", contract, `one of ${names.join(", ")}`);
    const revive = reviverOf(table);
    add({
      subscription: { kind: "event", table, contract, preprocesses: preprocess !== undefined },
      input: (meta, payload) => ({ event: revive(payload), meta }),
      unpack: createEventUnpacker(fieldsOf(table)),
      handle,
      preprocess,
    });
  }

  const blockInput: Handler["input"] = (meta, block) => ({ block, meta });
  return {
    on: Object.fromEntries(events.map(({ name }) => [name, (given: EventOptions) => onEvent(name, given)])),
    onAll(tables: readonly string[], handle: Handler["handle"]): void {
      if (!Array.isArray(tables) || tables.length === 0 || new Set(tables).size < tables.length)
        refuse("onAll's first argument", tables, "a list of different names");
      const revivers = tables.map(reviverOf);
      const input: Handler["input"] = (meta, payload) => {
        const lists = (payload as [Meta, unknown][][]).map((list, place) => [
          tables[place],
          list.map(([meta, event]) => ({ event: revivers[place]?.(event), meta })),
        ]);
        return { events: Object.fromEntries(lists), meta };
      };
      add({ subscription: { kind: "all", tables }, input, handle });
    },
    onReceipt(type: ReceiptType, handle: Handler["handle"], options?: Partial<Reach>): void {
      if (!RECEIPT_TYPES.includes(type)) refuse("A receipt's type", type, `one of ${RECEIPT_TYPES.join(", ")}`);
      const input: Handler["input"] = (meta, receipt) => ({ receipt: reviveReceipt(receipt as Row), meta });
      add({ subscription: { kind: "receipt", type, ...reachOf(options) }, input, handle });
    },
    onTransaction(handle: Handler["handle"], options?: Partial<Reach>): void {
      const input: Handler["input"] = (meta, transaction) => {
        (transaction as { receipts: Row[] }).receipts.forEach(reviveReceipt);
        return { transaction, meta };
      };
      add({ subscription: { kind: "transaction", ...reachOf(options) }, input, handle });
    },
    onBlock(handle: Handler["handle"], { every = 1 }: { every?: number } = {}): void {
      if (!Number.isSafeInteger(every) || every < 1) refuse("every", every, "a whole number of blocks, at least 1");
      add({ subscription: { kind: "block", every }, input: blockInput, handle });
    },
    onInit: (handle: Handler["handle"]): void => add({ subscription: { kind: "init" }, input: blockInput, handle }),
    onSetup: (handle: Handler["handle"]): void => add({ subscription: { kind: "setup" }, input: () => ({}), handle }),
  };
}
