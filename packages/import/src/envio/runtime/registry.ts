import {
  type ContractDescription,
  capitalize,
  type Description,
  type EventDescription,
  type Row,
} from "./description.ts";

export type Handle = (input: Row) => unknown;

export interface Registration {
  readonly contract: ContractDescription;
  readonly event: EventDescription;
  readonly kind: "handler" | "register";
  readonly wildcard: boolean;
  readonly range: Range;
  readonly handle: Handle;
}

export interface Range {
  readonly first?: number;
  readonly last?: number;
  readonly every?: number;
}

export interface Registry {
  /** What `generated` and `envio` export. */
  readonly modules: Row;
  readonly events: readonly Registration[];
  readonly blocks: readonly { readonly range: Range; readonly handle: Handle }[];
}

function checkKeys(what: string, given: unknown, known: readonly string[]): Row {
  const odd = Object.entries(given ?? {}).find(([key, value]) => value !== undefined && !known.includes(key))?.[0];
  if (odd) throw new TypeError(`On Fuel, ${what} takes no ${odd}. Remove it, and test for that in the handler.`);
  return (given ?? {}) as Row;
}

function checkFunction(what: string, given: unknown): Handle {
  if (typeof given === "function") return given as Handle;
  throw new TypeError(`${what} must be a function.`);
}

function find<Item extends { readonly name: string }>(what: string, all: readonly Item[], name: unknown): Item {
  const found = all.find((each) => each.name === name || capitalize(each.name) === name);
  if (found) return found;
  throw new TypeError(`config.yaml has no ${what} ${String(name)}. It has ${all.map((each) => each.name).join(", ")}.`);
}

function withLoader(options: Row): Handle {
  const [load, handle] = [checkFunction("A loader", options.loader), checkFunction("A handler", options.handler)];
  return async ({ event, context }) => handle({ event, context, loaderReturn: await load({ event, context }) });
}

/** Takes the project's handlers as its files load, in the ways of versions 2 and 3. */
export function createRegistry(description: Description): Registry {
  const { chainId, startBlock, endBlock, contracts } = description;
  const events: Registration[] = [];
  const blocks: Registry["blocks"][number][] = [];
  const byName = Object.fromEntries(contracts.map(({ name, addresses }) => [name, { name, addresses }]));
  const chain = { id: chainId, startBlock, endBlock, ...byName };

  /** Undefined if it is not for this chain. */
  function readWhere(where: unknown): Range | undefined {
    const given = typeof where === "function" ? where({ chain }) : where;
    if (given === false) return undefined;
    const { block } = checkKeys("where", given === true ? {} : given, ["block"]);
    const { height, number } = checkKeys("where.block", block, ["height", "number"]);
    const { _gte, _lte, _every } = checkKeys("where.block.height", height ?? number, ["_gte", "_lte", "_every"]);
    return { first: _gte, last: _lte, every: _every } as Range;
  }

  function add(target: Pick<Registration, "contract" | "event" | "kind">, handle: unknown, given: unknown): void {
    // Contracts are always registered ahead of their events here.
    const { wildcard, where } = checkKeys("a handler", given, ["wildcard", "where", "preRegisterDynamicContracts"]);
    if (wildcard && !description.wildcards)
      throw new TypeError("Write `wildcard: true` in one of the project's own files.");
    const range = readWhere(where);
    if (range?.every !== undefined) throw new TypeError("Only onBlock takes _every.");
    if (range)
      events.push({ ...target, wildcard: Boolean(wildcard), range, handle: checkFunction("A handler", handle) });
  }

  function addBlock(range: Range | undefined, handle: unknown): void {
    if (range && !(Number.isSafeInteger(range.every ?? 1) && (range.every ?? 1) > 0))
      throw new TypeError("An interval is a whole number of blocks.");
    if (range) blocks.push({ range, handle: checkFunction("A handler", handle) });
  }

  const byOptions =
    (kind: Registration["kind"]) =>
    ({ contract: contractName, event: eventName, ...options }: Row, handle: unknown): void => {
      const contract = find("contract", contracts, contractName);
      add(
        { contract, event: find(`event of ${contract.name} called`, contract.events, eventName), kind },
        handle,
        options,
      );
    };
  const modules: Row = {
    indexer: {
      onEvent: byOptions("handler"),
      contractRegister: byOptions("register"),
      onBlock: (options: Row, handle: unknown) =>
        addBlock(readWhere(checkKeys("onBlock", options, ["name", "where"]).where), handle),
      chainIds: [chainId],
      chains: { [chainId]: chain },
    },
    onBlock(options: Row, handle: unknown): void {
      const given = checkKeys("onBlock", options, ["name", "chain", "interval", "startBlock", "endBlock"]);
      if (given.chain === chainId)
        addBlock({ first: given.startBlock, last: given.endBlock, every: given.interval } as Range, handle);
    },
    getGeneratedByChainId: () => ({ startBlock, contracts: byName }),
  };
  for (const contract of contracts) {
    const own = contract.events.map((event) => [
      event.name,
      {
        handler: (handle: unknown, options: unknown) => add({ contract, event, kind: "handler" }, handle, options),
        contractRegister: (handle: unknown, options: unknown) =>
          add({ contract, event, kind: "register" }, handle, options),
        handlerWithLoader: ({ loader, handler, ...options }: Row) =>
          add({ contract, event, kind: "handler" }, withLoader({ loader, handler }), options),
      },
    ]);
    const get = (known: Row, name: string | symbol): unknown =>
      typeof name === "symbol" || name in known
        ? Reflect.get(known, name)
        : known[find(`event of ${contract.name} called`, contract.events, name).name];
    modules[capitalize(contract.name)] = new Proxy(Object.fromEntries(own), { get });
  }
  return { modules, events, blocks };
}

export const isInRange = ({ first = 0, last = Infinity }: Range, height: number): boolean =>
  height >= first && height <= last;
