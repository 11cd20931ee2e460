import type { Selection } from "./selection.ts";

export type Direction = "ASC" | "DESC";

/** What the generated file says of each table. */
export interface TableTypes {
  row: object;
  filter: object;
  order: object;
  numberOrder: object;
  groupField: string;
  sum: object;
  avg: object;
  min: object;
  max: object;
  distinct: object;
}

type RelationsOf<T> = T extends { relations: infer Relations } ? Relations : unknown;
type TargetOf<Relation> = Relation extends { table: infer T extends TableTypes } ? T : never;

/** The names of the tables of entities. */
export type EntityName<Tables> = {
  [Name in keyof Tables]: Tables[Name] extends { relations: object } ? Name : never;
}[keyof Tables] &
  string;

/** A row, with all that a selection can reach from it. */
export type Row<T extends TableTypes> = T extends { relations: infer Relations }
  ? T["row"] & { "~stored": T["row"] } & {
      [Name in keyof Relations]: Relations[Name] extends { many: true }
        ? Connection<TargetOf<Relations[Name]>>
        : Row<TargetOf<Relations[Name]>> | null;
    }
  : T["row"];

export type RowRequest<T extends TableTypes> =
  | true
  | (Exclude<Selection<T["row"]>, true> & {
      readonly [Name in keyof RelationsOf<T>]?: RelationsOf<T>[Name] extends { many: true }
        ? ConnectionRequest<TargetOf<RelationsOf<T>[Name]>>
        : RowRequest<TargetOf<RelationsOf<T>[Name]>>;
    });

/** What a subscription gives. For an entity, `node` is what it became or, if it was deleted, what it last was. */
export type SubscriptionEvent<T, Node> = T extends { relations: object }
  ? Edge<Node> & { block: number; deleted: boolean }
  : Edge<Node>;

export type TablesOf<Tables> = { [Name in keyof Tables]: TableTypes };

export interface Meta {
  status: "SYNCING" | "LIVE" | "COMPLETED" | "STALLED" | "STOPPED" | "FAILED";
  indexedHeight: number;
  chainHeight: number;
  deployment: string;
  problem: string | null;
}

export interface PageInfo {
  hasNextPage: boolean;
  hasPreviousPage: boolean;
  startCursor: string | null;
  endCursor: string | null;
}

export interface Edge<Row> {
  cursor: string;
  node: Row;
}

type Figures<T extends TableTypes> = { count: number } & Pick<T, "sum" | "avg" | "min" | "max" | "distinct">;

interface Connection<T extends TableTypes> {
  nodes: Row<T>[];
  edges: Edge<Row<T>>[];
  pageInfo: PageInfo;
  totalCount: number;
  aggregate: Figures<T>;
  groups: (Figures<T> & { key: Row<T> })[];
}

type Fields<T> = Exclude<Selection<T, never>, true>;

type GroupOrder<T extends TableTypes> = { readonly count?: Direction } & {
  readonly [Kind in "key" | "distinct"]?: T["order"];
} & { readonly [Kind in "sum" | "avg" | "min" | "max"]?: T["numberOrder"] };

type GroupsRequest<T extends TableTypes> = Fields<Figures<T>> & {
  readonly by?: readonly T["groupField"][];
  readonly interval?: "MINUTE" | "HOUR" | "DAY" | "WEEK";
  readonly orderBy?: readonly GroupOrder<T>[];
  readonly first?: number;
  readonly offset?: number;
  readonly key?: RowRequest<T>;
};

/** A table's arguments and the fields wanted of it, side by side. */
interface ConnectionRequest<T extends TableTypes> {
  readonly where?: T["filter"];
  readonly orderBy?: readonly T["order"][];
  readonly first?: number;
  readonly after?: string | null;
  readonly last?: number;
  readonly before?: string | null;
  readonly offset?: number;
  readonly nodes?: RowRequest<T>;
  readonly edges?: true | { readonly cursor?: true; readonly node?: RowRequest<T> };
  readonly pageInfo?: Selection<PageInfo>;
  readonly totalCount?: true;
  readonly aggregate?: Fields<Figures<T>>;
  readonly groups?: GroupsRequest<T>;
}

export interface TableRequest<T extends TableTypes> extends ConnectionRequest<T> {
  /** Answers as of the end of this block, in relations too. */
  readonly block?: number;
}

export type QueryRequest<Tables extends TablesOf<Tables>> = {
  readonly [Name in keyof Tables]?: TableRequest<Tables[Name]>;
} & { readonly _meta?: true | (Fields<Meta> & { readonly waitForHeight?: number }) };

export type QueryReply<Tables extends TablesOf<Tables>> = { [Name in keyof Tables]: Connection<Tables[Name]> } & {
  _meta: Meta;
};

export interface SubscriptionRequest<T extends TableTypes> {
  readonly where?: T["filter"];
  readonly after?: string | null;
  readonly fromBlock?: number;
  readonly node: RowRequest<T>;
}
