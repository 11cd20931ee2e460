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
  nodes: T["row"][];
  edges: Edge<T["row"]>[];
  pageInfo: PageInfo;
  totalCount: number;
  aggregate: Figures<T>;
  groups: (Figures<T> & { key: T["row"] })[];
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
  readonly key?: Selection<T["row"]>;
};

/** A table's arguments and the fields wanted of it, side by side. */
export interface TableRequest<T extends TableTypes> {
  readonly where?: T["filter"];
  readonly orderBy?: readonly T["order"][];
  readonly first?: number;
  readonly after?: string | null;
  readonly last?: number;
  readonly before?: string | null;
  readonly offset?: number;
  readonly nodes?: Selection<T["row"]>;
  readonly edges?: Selection<Edge<T["row"]>>;
  readonly pageInfo?: Selection<PageInfo>;
  readonly totalCount?: true;
  readonly aggregate?: Fields<Figures<T>>;
  readonly groups?: GroupsRequest<T>;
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
  readonly node: Selection<T["row"]>;
}
