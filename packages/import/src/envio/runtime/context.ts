import { capitalize, type Description, type EntityDescription, type Row } from "./description.ts";

const OPERATORS = ["eq", "gt", "gte", "lt", "lte", "in"] as const;

export type Test = readonly [field: string, operator: (typeof OPERATORS)[number], value: unknown];

/** One entity's rows, in Envio's form. */
export interface Store {
  get(id: unknown): Row | undefined;
  set(entity: Row): void;
  delete(id: unknown): void;
  /** In order of id. */
  find(tests: readonly Test[]): Row[];
}

function readTests({ name, fields }: EntityDescription, filter: Record<string, Row>): Test[] {
  const tests = Object.entries(filter ?? {}).flatMap(([field, given]) => {
    if (!Object.hasOwn(fields, field))
      throw new TypeError(`${name} has no field ${field}. It has ${Object.keys(fields).join(", ")}.`);
    const own = Object.entries(given ?? {}).map(([key, value]): Test => {
      const operator = OPERATORS.find((each) => `_${each}` === key);
      if (operator && value !== undefined) return [field, operator, value];
      throw new TypeError(
        `${name}.getWhere needs a value for one of _${OPERATORS.join(", _")}, and was given ${field}.${key}.`,
      );
    });
    if (own.length === 0) throw new TypeError(`${name}.getWhere has no test for ${field}.`);
    return own;
  });
  if (tests.length === 0) throw new TypeError(`${name}.getWhere needs a filter, such as { id: { _eq: "1" } }.`);
  return tests;
}

export function createEntityContext(entity: EntityDescription, store: Store): object {
  const getWhere = async (filter: Record<string, Row>): Promise<Row[]> => store.find(readTests(entity, filter));
  // Version 2 has `getWhere.owner.eq(…)`. A field may be called `name` or `length`, as a function's own properties are.
  for (const field of Object.keys(entity.fields)) {
    const methods = OPERATORS.map((operator) => [
      operator,
      (value: unknown) => getWhere({ [field]: { [`_${operator}`]: value } }),
    ]);
    Object.defineProperty(getWhere, field, { value: Object.fromEntries(methods) });
  }
  return {
    get: (id: unknown) => Promise.resolve(store.get(id)),
    async getOrThrow(id: unknown, message?: string): Promise<Row> {
      const found = store.get(id);
      if (found) return found;
      throw new Error(message ?? `There is no ${entity.name} with the id ${String(id)}.`);
    },
    async getOrCreate(fresh: Row): Promise<Row> {
      const found = store.get(fresh.id);
      if (!found) store.set(fresh);
      return found ?? fresh;
    },
    getWhere,
    set: store.set,
    deleteUnsafe: store.delete,
  };
}

const log = Object.fromEntries(
  (["debug", "info", "warn", "error"] as const).map((level) => [
    level,
    (...values: unknown[]) => console[level](...values),
  ]),
);

/** Handlers run once, so nothing is ever a preload. */
export function createContext({ entities, chainId }: Description, storeOf: (entity: EntityDescription) => Store): Row {
  const context: Row = { log, isPreload: false, chain: { id: chainId } };
  for (const entity of entities) {
    context[entity.name] = createEntityContext(entity, storeOf(entity));
    context[capitalize(entity.name)] ??= context[entity.name];
  }
  return context;
}

/** For `contractRegister`, in the forms of both versions. */
export function createRegisterContext(
  { contracts, chainId }: Description,
  add: (contract: string, address: string) => void,
): Row {
  const chain: Row = { id: chainId };
  const context: Row = { log, chain };
  for (const { name } of contracts) {
    context[`add${capitalize(name)}`] = (address: string) => add(name, address);
    chain[capitalize(name)] = chain[name] = { add: context[`add${capitalize(name)}`] };
  }
  return context;
}
