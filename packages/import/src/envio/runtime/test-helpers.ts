import BigNumber from "bignumber.js";
import { createContext, createRegisterContext, type Store, type Test } from "./context.ts";
import {
  type ContractDescription,
  capitalize,
  type Description,
  type EventDescription,
  type Row,
} from "./description.ts";
import { createRegistry, isInRange } from "./registry.ts";

/** For each entity, its rows by id; and under `CHILDREN`, the contracts that were registered. */
type Tables = Map<string, Map<string, Row>>;

const CHILDREN = "registered contracts";
const address = (number: number): string => `0x${number.toString(16).padStart(64, "0")}`;
const Addresses = {
  mockAddresses: Array.from({ length: 20 }, (_, place) => address(place + 1)),
  defaultAddress: address(1),
};

function compare(left: unknown, right: unknown): number {
  if (BigNumber.isBigNumber(left)) return left.comparedTo(right as BigNumber) ?? Number.NaN;
  return (left as number) < (right as number) ? -1 : (left as number) > (right as number) ? 1 : 0;
}

function passes(row: Row, [field, operator, value]: Test): boolean {
  if (operator === "in") return (value as unknown[]).some((each) => passes(row, [field, "eq", each]));
  const sign = row[field] === undefined ? Number.NaN : compare(row[field], value);
  return { eq: sign === 0, gt: sign > 0, gte: sign >= 0, lt: sign < 0, lte: sign <= 0 }[operator];
}

function storeIn(tables: Tables, name: string): Store & { getAll(): Row[] } {
  const rows = tables.get(name) ?? new Map<string, Row>();
  tables.set(name, rows);
  return {
    get: (id) => rows.get(String(id)),
    getAll: () => [...rows.values()],
    set: (entity) => void rows.set(String(entity.id), entity),
    delete: (id) => void rows.delete(String(id)),
    find: (tests) =>
      [...rows.values()]
        .filter((row) => tests.every((test) => passes(row, test)))
        .sort((a, b) => compare(String(a.id), String(b.id))),
  };
}

const copyOf = (tables: Tables): Tables => new Map([...tables].map(([name, rows]) => [name, new Map(rows)]));

/** The module that a project's own tests import. It keeps entities in memory. */
export function createTestModule(description: Description, loadHandlers: () => Promise<unknown>): Row {
  const registry = createRegistry(description);
  const origins = new WeakMap<object, EventDescription>();
  const contents = new WeakMap<object, Tables>();
  let loading: Promise<unknown> | undefined;

  function mockEvent(contract: ContractDescription, event: EventDescription, params: unknown, given: Row = {}): Row {
    const blank = event.blankParams?.();
    const isStruct = typeof blank === "object" && !Array.isArray(blank) && typeof (params ?? {}) === "object";
    const mock = {
      chainId: description.chainId,
      srcAddress: contract.addresses[0] ?? Addresses.defaultAddress,
      logIndex: 0,
      ...given,
      params: isStruct ? { ...blank, ...(params as Row) } : (params ?? blank),
      block: { id: address(0), height: 0, time: 0, ...(given.block as Row) },
      transaction: { id: address(0), ...(given.transaction as Row) },
    };
    origins.set(mock, event);
    return mock;
  }

  async function run(tables: Tables, event: Row, origin = origins.get(event)): Promise<void> {
    loading ??= loadHandlers();
    await loading;
    const own = registry.events.filter((each) => each.event === origin);
    if (own.length === 0) throw new Error(`No handler is registered for ${origin?.name ?? "this event"}.`);
    const contexts = {
      register: createRegisterContext(description, (contractName, id) =>
        storeIn(tables, CHILDREN).set({ id, contractName, contractAddress: id }),
      ),
      handler: createContext(description, ({ name }) => storeIn(tables, name)),
    };
    for (const [kind, context] of Object.entries(contexts))
      for (const each of own)
        if (each.kind === kind && isInRange(each.range, (event.block as Row).height as number))
          await each.handle({ event, context });
  }

  async function processEvents(before: Tables, events: readonly Row[], origin?: EventDescription): Promise<Row> {
    const tables = copyOf(before);
    for (const event of events) await run(tables, event, origin);
    return createMockDb(tables);
  }

  /** It never changes: each write gives another. */
  function createMockDb(tables: Tables = new Map()): Row {
    const entityOf = (name: string): Row => {
      const changing = (change: "set" | "delete") => (given: never) => {
        const next = copyOf(tables);
        storeIn(next, name)[change](given);
        return createMockDb(next);
      };
      return { ...storeIn(tables, name), set: changing("set"), delete: changing("delete") };
    };
    const mockDb = {
      entities: Object.fromEntries(description.entities.map(({ name }) => [capitalize(name), entityOf(name)])),
      dynamicContractRegistry: entityOf(CHILDREN),
      processEvents: (events: readonly Row[]) => processEvents(tables, events),
    };
    contents.set(mockDb, tables);
    return mockDb;
  }

  function helpersOf(contract: ContractDescription, event: EventDescription): Row {
    const createMockEvent = ({ mockEventData, ...params }: Row = {}): Row =>
      mockEvent(contract, event, params, mockEventData as Row);
    return {
      createMockEvent,
      mockData: createMockEvent,
      mock: ({ data, mockEventData }: Row = {}) => mockEvent(contract, event, data, mockEventData as Row),
      processEvent: (given: { event: Row; mockDb: Row }) =>
        processEvents(contents.get(given.mockDb) as Tables, [given.event], event),
    };
  }

  function createTestIndexer(): Row {
    const tables: Tables = new Map();
    const entities = description.entities.map(({ name }) => {
      const context = createContext(description, (entity) => storeIn(tables, entity.name))[name] as Row;
      return [capitalize(name), { ...context, getAll: async () => storeIn(tables, name).getAll() }];
    });
    async function process({ chains }: { chains: Record<string, { simulate?: Row[] }> }): Promise<void> {
      for (const [chainId, { simulate }] of Object.entries(chains)) {
        if (!simulate) throw new Error("Tests cannot read the chain here. Give the events as `simulate`.");
        for (const [logIndex, { contract: contractName, event: eventName, params, ...given }] of simulate.entries()) {
          const contract = description.contracts.find(({ name }) => name === contractName);
          const event = contract?.events.find(({ name }) => name === eventName);
          if (!contract || !event) throw new Error(`config.yaml has no event ${contractName}.${eventName}.`);
          await run(tables, mockEvent(contract, event, params, { chainId: Number(chainId), logIndex, ...given }));
        }
      }
    }
    return { ...Object.fromEntries(entities), process };
  }

  const contracts = description.contracts.map((contract) => [
    capitalize(contract.name),
    Object.fromEntries(contract.events.map((event) => [event.name, helpersOf(contract, event)])),
  ]);
  const TestHelpers = { ...Object.fromEntries(contracts), MockDb: { createMockDb: () => createMockDb() }, Addresses };
  return { ...registry.modules, BigDecimal: BigNumber, TestHelpers, createTestIndexer };
}
