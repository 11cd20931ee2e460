import type { Field } from "@forc-index/schema";
import { type Row, refuse } from "@forc-index/schema/values";
import { convertValue } from "../runtime/codecs.ts";
import { createMatcher, type MatchedBlock, type MatchedEvent, type MatchedReceipt } from "../runtime/matcher.ts";
import type { Change, FunctionLayout, Item, Layout, ReadAnswer, ReadKey, ReceiptType } from "../runtime/protocol.ts";
import { messageTable, RECEIPT_TYPES } from "../runtime/protocol.ts";
import type { Runtime } from "../runtime/runtime.ts";
import { createRuleCheck } from "./entity-rules.ts";
import { makeId, makeReceipt, makeValue } from "./made-up-values.ts";

/** Block N is N seconds after this: 2025-01-01T00:00:00Z. */
const GENESIS_MS = 1_735_689_600_000;

interface GivenMeta {
  readonly blockHeight?: number;
  readonly timestamp?: string;
  readonly transactionId?: string;
  readonly contractId?: string;
  readonly contract?: string;
  readonly source?: string;
  readonly transaction?: Row;
}

interface GivenTransaction {
  readonly succeeded?: boolean;
  readonly events?: readonly (readonly [string, Row?, GivenMeta?])[];
  readonly receipts?: readonly Row[];
}

type Mock = (id: string, ...inputs: unknown[]) => unknown;

export interface MadeUpChain {
  start(): void;
  /** Judges what the test itself has saved since the last block. */
  endBlock(): void;
  emitTransaction(transaction: GivenTransaction, meta?: GivenMeta): void;
  emitBlock(meta?: GivenMeta): void;
  mock(layout: FunctionLayout, answer: Mock): void;
  registered(contract: string): string[];
}

/** Runs handlers at once on what a test makes up. Each thing emitted has a block to itself, unless it names one. */
export function createMadeUpChain(runtime: Runtime, layout: Layout): MadeUpChain {
  const mocks = new Map<FunctionLayout | undefined, Mock>();
  const children = new Map<string, readonly [id: string, name: string]>();
  const matcher = () => createMatcher(runtime.handlers.map(({ subscription }) => subscription));
  const checkRules = createRuleCheck(layout.entities);
  const allEvents = [...layout.events, ...layout.messages.map((each) => ({ ...each, name: messageTable(each.name) }))];
  let timeBefore: number | undefined;
  let height = 0;
  let transactions = 0;

  function endBlock(): void {
    const changes: Change[] = [];
    runtime.endBlock(changes);
    checkRules(changes);
  }

  /** Also runs the handlers of the intervals that it ends. */
  function nextBlock({ blockHeight = height + 1, timestamp }: GivenMeta): MatchedBlock {
    endBlock();
    height = blockHeight;
    const time = new Date(timestamp ?? GENESIS_MS + 1000 * height);
    const block = { height, id: makeId(height), timestamp: time.toISOString() };
    const ended = matcher().intervals(block, timeBefore);
    timeBefore = height === 0 ? undefined : time.getTime() / 1000;
    if (ended.length > 0) runItems(ended, block);
    return block;
  }

  function answer(key: ReadKey): ReadAnswer {
    const read = JSON.parse(key) as { contract: string; id: string; function: string; arguments: unknown[] };
    const { functions } = layout.contracts.find(({ name }) => name === read.contract) ?? {};
    const called = functions?.find(({ name }) => name === read.function) as FunctionLayout;
    const mock = mocks.get(called);
    if (!mock)
      throw new Error(
        `A preprocessor called ${read.function}. Answer it with mock.${read.contract}.${read.function}(…).`,
      );
    try {
      const inputs = called.inputs.map(({ shape }, place) => convertValue(shape, "revive")(read.arguments[place]));
      return { value: makeValue(called.output, mock(read.id, ...inputs)) };
    } catch (error) {
      return { error: error instanceof Error ? error.message : String(error) };
    }
  }

  function runItems(items: readonly Item[], block: MatchedBlock, transaction: Row = {}): void {
    const make = (name: string, fields: readonly Field[], given: object): object =>
      makeValue({ name, shape: { kind: "object", name, fields }, nullable: false }, given) as object;
    runtime.whole = layout.whole && {
      block: make("block", layout.whole.block, block),
      transactions: [make("transaction", layout.whole.transaction, transaction)],
    };
    runtime.height = height;
    try {
      for (const item of JSON.parse(JSON.stringify(items)) as Item[]) {
        const answers = new Map<ReadKey, ReadAnswer>();
        for (let known = -1; runtime.handlers[item[0]]?.preprocess && known < answers.size; ) {
          const reading = { height, answers, missing: [], count: 0 };
          known = answers.size;
          runtime.preprocess(item, reading);
          for (const key of reading.missing) answers.set(key, answer(key));
        }
        runtime.run(item, answers);
      }
      for (const [key, child] of runtime.children) children.set(key, child);
      endBlock();
    } finally {
      runtime.phase = "handling";
    }
  }

  function emitTransaction(
    { succeeded = true, events = [], receipts = [] }: GivenTransaction,
    given: GivenMeta = {},
  ): void {
    const block = nextBlock(given);
    const { timestamp } = block;
    const { transactionId = makeId(++transactions), contractId = makeId(0) } = given;
    const meta = { blockHeight: height, timestamp, transactionId, transactionIndex: 0 };
    const madeEvents = events.map(([table, fields, own], receiptIndex): MatchedEvent => {
      const event = allEvents.find(({ name }) => name === table) ?? refuse("An event's name", table, "a table's");
      const id = own?.contractId ?? contractId;
      const contract =
        own?.contract ??
        given.contract ??
        [...children.values()].find(([child]) => child === id)?.[1] ??
        event.contract;
      const source = own?.source ?? given.source ?? "LOG";
      const isOnRequest = source !== "LOG" && event.sources.includes("LOG");
      const rowId = `0x${makeId(height).slice(-8)}${makeId(transactions).slice(-4)}${makeId(receiptIndex).slice(-4)}0000`;
      return {
        table,
        isOnRequest,
        meta: { ...meta, id: rowId, receiptIndex, contractId: id, contract, source },
        fields: makeValue({ name: table, shape: { kind: "object", ...event }, nullable: false }, fields),
      };
    });
    const madeReceipts = receipts.map((receipt, place): MatchedReceipt => {
      const type = receipt.type as ReceiptType;
      if (!RECEIPT_TYPES.includes(type)) refuse("A receipt's type", type, `one of ${RECEIPT_TYPES.join(", ")}`);
      const owner = receipt.contractId === undefined ? contractId : (receipt.contractId as string | null);
      return {
        receipt: { ...makeReceipt(type, receipt, layout), type, index: events.length + place, contractId: owner },
        own: true,
      };
    });
    const items: Item[] = [];
    matcher().transaction(
      { meta, succeeded, events: madeEvents, receipts: madeReceipts, isWhole: !!layout.whole },
      items,
    );
    if (given.transaction && !layout.whole)
      throw new Error("A made-up `transaction` needs `transactions = true` in Forc.toml.");
    runItems(items, block, { ...given.transaction, id: transactionId, succeeded });
  }

  return {
    start(): void {
      const block = nextBlock({ blockHeight: 0 });
      runItems(matcher().start(block), block);
    },
    endBlock,
    emitTransaction,
    emitBlock(meta = {}): void {
      const block = nextBlock(meta);
      runItems(matcher().block(block), block);
    },
    mock: (called, mock) => void mocks.set(called, mock),
    registered: (contract) => [...children.values()].filter(([, name]) => name === contract).map(([id]) => id),
  };
}
