// The declarations that are the same for every project. A name with `$` is not exported, and cannot clash with a user's.

const methods = (names: string, signature: string): string =>
  names
    .split(" ")
    .map((name) => `${name}${signature};`)
    .join(" ");

export const FIXED_DECLARATIONS = `
type $Numeric = BigDecimal | string | number | bigint;
export declare class BigDecimal {
  constructor(value: $Numeric, base?: number);
  ${methods("plus minus times multipliedBy div dividedBy idiv dividedToIntegerBy mod modulo pow exponentiatedBy shiftedBy", "(other: $Numeric): BigDecimal")}
  ${methods("eq isEqualTo gt isGreaterThan gte isGreaterThanOrEqualTo lt isLessThan lte isLessThanOrEqualTo", "(other: $Numeric): boolean")}
  ${methods("abs absoluteValue negated sqrt squareRoot", "(): BigDecimal")}
  ${methods("isZero isPositive isNegative isFinite isNaN isInteger", "(): boolean")}
  ${methods("dp decimalPlaces sd precision", "(places: number, rounding?: number): BigDecimal")}
  ${methods("toFixed toExponential toPrecision toFormat toString", "(places?: number, rounding?: number): string")}
  integerValue(rounding?: number): BigDecimal;
  comparedTo(other: $Numeric): number;
  toNumber(): number;
  ${["max", "min", "maximum", "minimum", "sum"].map((name) => `static ${name}(...values: $Numeric[]): BigDecimal;`).join(" ")}
  ${["UP", "DOWN", "CEIL", "FLOOR", "HALF_UP", "HALF_DOWN", "HALF_EVEN"].map((name) => `static readonly ROUND_${name}: number;`).join(" ")}
  static config(settings: object): object;
  static isBigNumber(value: unknown): value is BigDecimal;
}

type $Later<Value> = globalThis.Promise<Value>;
type $Some<Value> = { [Key in keyof Value]?: Value[Key] };
interface $Block { readonly id: string; readonly height: number; readonly time: number }
interface $Event<Params> {
  readonly params: Params;
  readonly chainId: number;
  readonly srcAddress: string;
  readonly logIndex: number;
  readonly transaction: { readonly id: string };
  readonly block: $Block;
}
interface $Input<Params, Context> { readonly event: $Event<Params>; readonly context: Context }
interface $Logger { ${methods("debug info warn error", "(message: unknown, ...details: unknown[]): void")} }
type $Id<Entity> = Entity extends { id: infer Id } ? Id : never;
interface $Store<Entity> {
  get(id: $Id<Entity>): $Later<Entity | undefined>;
  getOrThrow(id: $Id<Entity>, message?: string): $Later<Entity>;
  getOrCreate(entity: Entity): $Later<Entity>;
  readonly getWhere: ((filter: {
    [Key in keyof Entity]?: { [Test in "_eq" | "_gt" | "_gte" | "_lt" | "_lte"]?: Entity[Key] } & { _in?: readonly Entity[Key][] };
  }) => $Later<Entity[]>) & {
    readonly [Key in keyof Entity]-?: { [Test in "eq" | "gt" | "gte" | "lt" | "lte"]: (value: Entity[Key]) => $Later<Entity[]> };
  };
  set(entity: Entity): void;
  deleteUnsafe(id: $Id<Entity>): void;
}
type $Context = { readonly [Name in keyof $Entities]: $Store<$Entities[Name]> } & {
  readonly log: $Logger;
  readonly isPreload: boolean;
  readonly chain: { readonly id: number };
};
type $RegisterContext = { readonly [Name in keyof $Events as \`add\${Name}\`]: (address: string) => void } & {
  readonly log: $Logger;
  readonly chain: { readonly id: number } & { readonly [Name in keyof $Events]: { add(address: string): void } };
};
type $Addresses = { readonly [Name in keyof $Events]: { readonly name: string; readonly addresses: string[] } };
type $Chain = { readonly id: number; readonly startBlock: number; readonly endBlock?: number } & $Addresses;
type $Range = boolean | { block?: { [Key in "height" | "number"]?: { _gte?: number; _lte?: number; _every?: number } } };
type $Where = $Range | ((input: { chain: $Chain }) => $Range);
interface $Options { wildcard?: boolean; preRegisterDynamicContracts?: boolean; where?: $Where }
type $Contract<Events> = {
  readonly [Name in keyof Events]: {
    handler(handle: (input: $Input<Events[Name], $Context> & { readonly loaderReturn: void }) => unknown, options?: $Options): void;
    handlerWithLoader<Loaded>(options: $Options & {
      loader(input: $Input<Events[Name], $Context>): $Later<Loaded>;
      handler(input: $Input<Events[Name], $Context> & { readonly loaderReturn: Loaded }): unknown;
    }): void;
    contractRegister(register: (input: $Input<Events[Name], $RegisterContext>) => unknown, options?: $Options): void;
  };
};
type $Register<Context> = <Contract extends keyof $Events, Event extends keyof $Events[Contract]>(
  options: $Options & { contract: Contract; event: Event },
  handle: (input: $Input<$Events[Contract][Event], Context>) => unknown,
) => void;
type $BlockHandler = (input: { block: { height: number; number: number; chainId: number }; context: $Context }) => unknown;
export declare const indexer: {
  readonly onEvent: $Register<$Context>;
  readonly contractRegister: $Register<$RegisterContext>;
  onBlock(options: { name: string; where?: $Where }, handle: $BlockHandler): void;
  readonly chainIds: readonly number[];
  readonly chains: { readonly [id: number]: $Chain };
};
export declare function onBlock(
  options: { name: string; chain: number; interval?: number; startBlock?: number; endBlock?: number },
  handle: $BlockHandler,
): void;
export declare function getGeneratedByChainId(id: number): { readonly startBlock: number; readonly contracts: $Addresses };

interface $MockData { chainId?: number; srcAddress?: string; logIndex?: number; block?: $Some<$Block>; transaction?: { id?: string } }
interface $MockStore<Entity> { get(id: $Id<Entity>): Entity | undefined; getAll(): Entity[]; set(entity: Entity): $MockDb; delete(id: $Id<Entity>): $MockDb }
interface $MockDb {
  readonly entities: { readonly [Name in keyof $Entities]: $MockStore<$Entities[Name]> };
  readonly dynamicContractRegistry: $MockStore<{ id: string; contractName: string; contractAddress: string }>;
  processEvents(events: readonly $Event<unknown>[]): $Later<$MockDb>;
}
interface $MockEvent<Params> {
  ${methods("createMockEvent mockData", "(given: $Some<Params> & { mockEventData?: $MockData }): $Event<Params>")}
  mock(given: { data: $Some<Params>; mockEventData?: $MockData }): $Event<Params>;
  processEvent(given: { event: $Event<Params>; mockDb: $MockDb; chainId?: number }): $Later<$MockDb>;
}
export declare const TestHelpers: {
  readonly [Name in keyof $Events]: { readonly [Event in keyof $Events[Name]]: $MockEvent<$Events[Name][Event]> };
} & { readonly MockDb: { createMockDb(): $MockDb }; readonly Addresses: { readonly mockAddresses: string[]; readonly defaultAddress: string } };
export declare function createTestIndexer(): {
  readonly [Name in keyof $Entities]: $Store<$Entities[Name]> & { getAll(): $Later<$Entities[Name][]> };
} & {
  process(given: {
    chains: { [id: number]: { simulate: ($MockData & { contract: keyof $Events; event: string; params?: unknown })[] } };
  }): $Later<void>;
};`;

/** Each with its parameters and definition. A type of the project's that has the same name takes its place. */
export const FIXED_TYPES: Readonly<Record<string, string>> = {
  Json: "= null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json | undefined }",
  handlerContext: "= $Context",
  HandlerContext: "= $Context",
  loaderContext: "= $Context",
  LoaderContext: "= $Context",
  contractRegistrations: "= $RegisterContext",
  eventLog: "<Params> = $Event<Params>",
  EventLog: "<Params> = $Event<Params>",
  genericEvent:
    '<Params, Block = $Block, Transaction = { readonly id: string }> = globalThis.Omit<$Event<Params>, "block" | "transaction"> & { readonly block: Block; readonly transaction: Transaction }',
  genericLoaderArgs: "<Event, Context> = { readonly event: Event; readonly context: Context }",
  genericHandlerArgs:
    "<Event, Context, Loaded = void> = { readonly event: Event; readonly context: Context; readonly loaderReturn: Loaded }",
  Block_t: "= $Block",
  Transaction_t: "= { readonly id: string }",
  Logger: "= $Logger",
  logger: "= $Logger",
  Address: "= string",
  t: "= string",
  id: "= string",
  chain: "= number",
  ChainId: "= number",
  Entity: "<Name extends keyof $Entities> = $Entities[Name]",
  Enum: "<Name extends keyof $Enums> = $Enums[Name]",
  FuelEvent:
    "<Contract extends keyof $Events, Event extends keyof $Events[Contract]> = $Event<$Events[Contract][Event]>",
};
