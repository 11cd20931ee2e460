import { checkScalar } from "./check-scalar.ts";
import { createContractReads, type Reading } from "./contract-reads.ts";
import { createEntityApi } from "./entity-api.ts";
import { EntityCache, type Usage } from "./entity-cache.ts";
import { hashId } from "./hash-id.ts";
import { library } from "./libraries.ts";
import { MAX_LINE_LENGTH, MAX_LINES_PER_BLOCK } from "./limits.ts";
import { createMetaPrototype } from "./meta.ts";
import { Place } from "./place.ts";
import type { Change, ConsoleLine, Host, Item, Layout, LogLevel, Meta, WholeBlock } from "./protocol.ts";
import { createRegistration, type Handler } from "./registration.ts";
import { guardNames, limitArguments } from "./strictness.ts";
import { createWholeAdder } from "./whole-blocks.ts";

const { isArray } = Array;

type Phase = "loading" | "idle" | "preprocessing" | "handling";

const ENTITIES_ARE_CLOSED: Record<string, string> = {
  loading: "at the top level of a file. Use onInit or onSetup.",
  idle: "after the handler has ended. Is an await missing?",
  preprocessing: "in a preprocessor, which runs ahead of the handlers.",
};

/** The user's handlers and their entities, a block at a time. */
export class Runtime {
  readonly handlers: Handler[] = [];
  /** What `forc-index/generated` exports. */
  readonly generated: object;
  readonly usage: Usage = { blockWrites: 0, blockFinds: 0, batchScanned: 0, touched: [] };
  readonly caches: Map<string, EntityCache> = new Map();
  readonly place: Place = new Place();
  phase: Phase = "loading";
  height: number | null = null;
  /** The running block's. */
  whole: WholeBlock | undefined;
  lines: ConsoleLine[] = [];
  /** The contracts that the running block registered, each with its entry's name, and keyed by both. */
  readonly children: Map<string, readonly [id: string, name: string]> = new Map();
  readonly #host: Host;
  readonly #createRead: (reading: Reading) => object;
  readonly #usesPromises: boolean;
  readonly #addWhole: ReturnType<typeof createWholeAdder> | undefined;

  /** Unless the code `usesPromises`, there are never jobs to run, and looking for them costs a call to the host. */
  constructor(layout: Layout, host: Host, usesPromises: boolean) {
    this.#host = host;
    this.#usesPromises = usesPromises;
    this.#addWhole = layout.whole && createWholeAdder(layout.whole);
    this.#createRead = createContractReads(layout.contracts);
    const requireHandler = (what: string): void => {
      if (this.phase !== "handling") throw new Error(`${what} cannot be used ${ENTITIES_ARE_CLOSED[this.phase]}`);
    };
    const entities = layout.entities.map((entity, index) => {
      const cache = new EntityCache(entity, index, host, this.usage);
      this.caches.set(entity.name, cache);
      const open = (): EntityCache => {
        if (this.phase !== "handling") requireHandler(entity.name);
        return cache;
      };
      return [entity.name, createEntityApi(entity, open)];
    });
    const checkId = checkScalar("ContractId", "A contract's id");
    const contracts = layout.contracts.map(({ name }) => {
      const register = (given: unknown): void => {
        requireHandler("register");
        const id = checkId(given) as string;
        this.children.set(`${id} ${name}`, [id, name]);
      };
      return [name, { register: limitArguments("register", 1, register) }];
    });
    const isOpen = (): boolean => this.phase === "loading";
    const api = {
      ...createRegistration({ layout, handlers: this.handlers, metaPrototype: createMetaPrototype(host), isOpen }),
      contracts: guardNames("contracts", Object.fromEntries(contracts)),
      hashId,
      get Decimal(): unknown {
        return library("decimal").Decimal;
      },
    };
    // An entity may have the name of something that was added to the API later.
    this.generated = Object.defineProperties(api, Object.getOwnPropertyDescriptors(Object.fromEntries(entities)));
  }

  log(level: LogLevel, message: string): void {
    const { lines, height } = this;
    if (this.phase === "preprocessing" || lines.length > MAX_LINES_PER_BLOCK) return;
    if (lines.length < MAX_LINES_PER_BLOCK) lines.push([level, height, message.slice(0, MAX_LINE_LENGTH)]);
    else lines.push(["warn", height, `Lines after the first ${MAX_LINES_PER_BLOCK} of this block are dropped.`]);
  }

  /** Runs a result's promise, and any others that were left behind, to the end. Undefined if it never settles. */
  settle(result: unknown): { value: unknown } | undefined {
    if (!(result instanceof Promise)) {
      if (this.#usesPromises) this.#host.drain();
      return { value: result };
    }
    let outcome: { value: unknown; failed: boolean } | undefined;
    result.then(
      (value) => {
        outcome = { value, failed: false };
      },
      (value) => {
        outcome = { value, failed: true };
      },
    );
    this.#host.drain();
    if (outcome?.failed) throw outcome.value;
    return outcome;
  }

  preprocess([index, meta, payload]: Item, reading: Reading): { value: unknown } | undefined {
    const { input, preprocess } = this.handlers[index] as Handler;
    this.phase = "preprocessing";
    this.place.enter(index, "preprocess", meta);
    return this.settle(preprocess?.({ ...input({ ...meta }, payload), read: this.#createRead(reading) }));
  }

  run(item: Item, answers: Reading["answers"]): void {
    const { input, unpack, handle, preprocess } = this.handlers[item[0]] as Handler;
    const given = unpack && isArray(item[1]) ? unpack(item[1], item[2]) : input(item[1], item[2]);
    if (this.whole) this.#addWhole?.(given, this.whole);
    if (preprocess) {
      const reading = { height: item[1].blockHeight, answers, missing: [], count: 0 };
      const outcome = this.preprocess(item, reading);
      if (!outcome)
        throw new Error("The preprocessor did not finish. It must depend on nothing but its event and reads.");
      given.prepared = outcome.value;
    }
    this.phase = "handling";
    this.place.enter(item[0], "handle", given.meta as Meta | undefined);
    const result = handle(given);
    if ((result !== undefined || this.#usesPromises) && !this.settle(result)) {
      throw new Error("The handler waits for a promise that nothing will settle.");
    }
    this.phase = "idle";
  }

  /** With no `changes` to add to, the block is undone. */
  endBlock(changes: Change[] | undefined): void {
    const { usage } = this;
    for (const cache of usage.touched) {
      if (changes) cache.endBlock(this.height as number, changes);
      else cache.undoBlock();
    }
    usage.touched.length = usage.blockWrites = usage.blockFinds = 0;
    if (this.children.size > 0) this.children.clear();
  }

  takeLines(): ConsoleLine[] {
    const { lines } = this;
    this.lines = [];
    return lines;
  }
}
