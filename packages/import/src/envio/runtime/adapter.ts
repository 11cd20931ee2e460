import { createContext, createRegisterContext, type Store } from "./context.ts";
import {
  type ContractDescription,
  type Description,
  type EntityDescription,
  type EventDescription,
  RAW_EVENTS,
  type Row,
  WRITE_TIME,
} from "./description.ts";
import { createRegistry, isInRange, type Registration } from "./registry.ts";

export { checkDigits, toBytes, toDecimalText } from "./values.ts";

import { toJson } from "./values.ts";

interface Meta {
  readonly blockHeight: number;
  readonly blockId: string;
  readonly timestamp: string;
  readonly transactionId: string;
  readonly transactionIndex: number;
  readonly receiptIndex: number;
  readonly contractId: string;
}

interface Filter {
  and(...others: Filter[]): Filter;
}

interface EntityApi {
  load(id: unknown): Row | undefined;
  save(row: Row): void;
  delete(id: unknown): void;
  findMany(filter: Filter): Row[];
  readonly fields: Record<string, Record<string, (value: unknown) => Filter>>;
}

type Listen = (options: { contract?: string; handle(input: { event: Row; meta: Meta }): unknown }) => void;

/** `forc-index/generated`. */
interface Api {
  readonly on: Record<string, Listen>;
  readonly contracts: Record<string, { register(id: string): void }>;
  onReceipt(type: string, handle: (input: { receipt: Row; meta: Meta }) => unknown, options: object): void;
  onBlock(handle: (input: { meta: Meta }) => unknown, options: object): void;
  readonly Decimal: { clone(): unknown };
}

type Deliver = (params: unknown, meta: Meta, source: string) => unknown;

/** A transaction has fewer receipts than this, so `logIndex` is unique in its block without our reading other contracts' receipts. */
const RECEIPTS_PER_TRANSACTION = 65_536;

/** Its id can cost a request to the node, so it is read only when it is used. */
class Block {
  readonly height: number;
  readonly time: number;
  readonly #meta: Meta;

  constructor(meta: Meta) {
    this.height = meta.blockHeight;
    this.time = Date.parse(meta.timestamp) / 1000;
    this.#meta = meta;
  }

  get id(): string {
    return this.#meta.blockId;
  }

  toJSON(): object {
    return { id: this.id, height: this.height, time: this.time };
  }
}

const RECEIPTS = {
  mint: ["MINT"],
  burn: ["BURN"],
  transfer: ["TRANSFER", "TRANSFER_OUT"],
  call: ["CALL"],
} as const;

function listenAnywhere(api: Api, type: keyof typeof RECEIPTS, deliver: Deliver): void {
  function handle({
    receipt: { subId, to, assetId, amount, contractId },
    meta,
  }: {
    receipt: Row;
    meta: Meta;
  }): unknown {
    // A script's call counts as the called contract's, and its transfer as nobody's.
    const source = (contractId ?? (type === "call" ? to : null)) as string | null;
    const params = type === "mint" || type === "burn" ? { subId, amount } : { to, assetId, amount };
    return source === null ? undefined : deliver(params, meta, source);
  }
  for (const receipt of RECEIPTS[type]) api.onReceipt(receipt, handle, { everywhere: true });
}

/** `contract` is undefined for a wildcard. */
function listen(
  api: Api,
  contract: string | undefined,
  { type, table, toParams }: EventDescription,
  deliver: Deliver,
): void {
  const on = (name: string, read: (event: Row) => unknown): void =>
    api.on[name]?.({ contract, handle: ({ event, meta }) => deliver(read(event), meta, meta.contractId) });
  if (type === "logData") on(table as string, toParams as (event: Row) => unknown);
  else if (contract === undefined) listenAnywhere(api, type, deliver);
  else if (type === "call") on("_OutgoingCall", ({ to, asset_id, amount }) => ({ to, assetId: asset_id, amount }));
  else if (type !== "transfer")
    on(type === "mint" ? "_Mint" : "_Burn", ({ sub_id, amount }) => ({ subId: sub_id, amount }));
  else {
    // Our table also has what the contract received.
    const handle = ({ event: { from, to, asset_id, amount }, meta }: { event: Row; meta: Meta }): unknown =>
      from === meta.contractId ? deliver({ to: (to as Row).bits, assetId: asset_id, amount }, meta, from) : undefined;
    api.on._Transfer?.({ contract, handle });
  }
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** Gives the module that the project imports. Its `start` hands the handlers over, once all its files have loaded. */
export function connect(api: Api, description: Description): Row {
  const { chainId } = description;
  const registry = createRegistry(description);
  const entityApi = (name: string): EntityApi => Reflect.get(api, name);
  let time = "";
  let block: Block | undefined;

  function storeOf({ name, fields, toOurs, toTheirs }: EntityDescription): Store {
    const { load, save, delete: remove, findMany, fields: filters } = entityApi(name);
    const toId = fields.id?.[1] as (id: unknown) => unknown;
    return {
      get(id): Row | undefined {
        const row = id === undefined || id === null ? undefined : load(toId(id));
        return row && toTheirs(row);
      },
      set: (entity) => save(toOurs(entity, time)),
      delete: (id) => remove(toId(id)),
      find(tests): Row[] {
        const [first, ...others] = tests.map(([field, operator, value]) => {
          const [ours, convert] = fields[field] as EntityDescription["fields"][string];
          return filters[ours]?.[operator]?.(
            operator === "in" ? (value as unknown[]).map(convert) : convert(value),
          ) as Filter;
        });
        return findMany(others.length > 0 ? (first?.and(...others) as Filter) : (first as Filter)).map(toTheirs);
      },
    };
  }

  const contexts = {
    handler: createContext(description, storeOf),
    register: createRegisterContext(description, (contract, address) => api.contracts[contract]?.register(address)),
  };

  function saveRaw(
    contract: string,
    name: string,
    params: unknown,
    meta: Meta,
    source: string,
    logIndex: number,
  ): void {
    const place = (BigInt(meta.blockHeight) << 32n) + BigInt(logIndex);
    entityApi(RAW_EVENTS).save({
      id: `${place.toString(16).padStart(16, "0")}-${contract}-${name}`,
      chain_id: chainId,
      event_id: place,
      event_name: name,
      contract_name: contract,
      block_number: meta.blockHeight,
      log_index: logIndex,
      src_address: source,
      block_hash: meta.blockId,
      block_timestamp: Date.parse(meta.timestamp) / 1000,
      block_fields: {},
      transaction_fields: { id: meta.transactionId },
      params: toJson(params),
      [WRITE_TIME]: meta.timestamp,
    });
  }

  function deliverTo(all: readonly Registration[], contract: string, name: string, keepsRaw: boolean): Deliver {
    const run = ({ kind, range, handle }: Registration, event: Row, height: number): unknown =>
      isInRange(range, height) ? handle({ event, context: contexts[kind] }) : undefined;
    async function runInTurn(event: Row, height: number): Promise<void> {
      for (const each of all) await run(each, event, height);
    }
    // Nearly always there is one handler, for all blocks, and each call costs the sandbox much.
    const [first] = all;
    const only =
      all.length === 1 && (first?.range.first ?? first?.range.last) === undefined ? first?.handle : undefined;
    const context = contexts[first?.kind ?? "handler"];
    return (params, meta, srcAddress) => {
      const logIndex = meta.transactionIndex * RECEIPTS_PER_TRANSACTION + meta.receiptIndex;
      time = meta.timestamp;
      if (block?.height !== meta.blockHeight) block = new Block(meta);
      if (keepsRaw) saveRaw(contract, name, params, meta, srcAddress, logIndex);
      const event = {
        params,
        chainId,
        srcAddress,
        logIndex,
        transaction: { id: meta.transactionId },
        block,
      };
      return only ? only({ event, context }) : runInTurn(event, meta.blockHeight);
    };
  }

  function subscribe({ name }: ContractDescription, event: EventDescription): void {
    const own = registry.events
      .filter((each) => each.event === event)
      .sort((a, b) => Number(a.kind === "handler") - Number(b.kind === "handler"));
    const hasWildcard = own.some(({ wildcard }) => wildcard);
    for (const wildcard of [true, false]) {
      const some = own.filter((each) => each.wildcard === wildcard);
      const keepsRaw = description.rawEvents && wildcard === hasWildcard;
      if (some.length > 0 || keepsRaw)
        listen(api, wildcard ? undefined : name, event, deliverTo(some, name, event.name, keepsRaw));
    }
  }

  function start(): void {
    for (const contract of description.contracts) for (const event of contract.events) subscribe(contract, event);
    for (const { range, handle } of registry.blocks) {
      const { first = description.startBlock, every = 1 } = range;
      function onBlock({ meta: { blockHeight: height, timestamp } }: { meta: Meta }): unknown {
        time = timestamp;
        const isDue = isInRange(range, height) && (height - first) % every === 0;
        return isDue ? handle({ block: { height, number: height, chainId }, context: contexts.handler }) : undefined;
      }
      api.onBlock(onBlock, { every: gcd(every, first) });
    }
    // A later one would never run.
    Object.freeze(registry.events);
    Object.freeze(registry.blocks);
  }

  let BigDecimal: unknown;
  return {
    ...registry.modules,
    $start: start,
    /** A clone has the library's own settings, as Envio's does. */
    get BigDecimal(): unknown {
      BigDecimal ??= api.Decimal.clone();
      return BigDecimal;
    },
  };
}
