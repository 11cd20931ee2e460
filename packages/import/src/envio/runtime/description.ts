// The files of this folder run with the user's handlers: in the bundle, and in Node for the project's own tests.

export type EventType = "logData" | "mint" | "burn" | "transfer" | "call";
export type Row = Record<string, unknown>;

export const RAW_EVENTS = "raw_events";
export const WRITE_TIME = "db_write_timestamp";

export interface EventDescription {
  readonly name: string;
  readonly type: EventType;
  /** In a bundle: our table of a log, and what makes Envio's `params` of its row. */
  readonly table?: string;
  readonly toParams?: (event: Row) => unknown;
  /** In tests. */
  readonly blankParams?: () => unknown;
}

export interface ContractDescription {
  readonly name: string;
  readonly addresses: readonly string[];
  readonly events: readonly EventDescription[];
}

export interface EntityDescription {
  readonly name: string;
  /** By the name that handlers use: our field, and what makes our value of theirs. */
  readonly fields: Readonly<Record<string, readonly [name: string, toOurs: (value: unknown) => unknown]>>;
  readonly toOurs: (entity: Row, time: string) => Row;
  readonly toTheirs: (row: Row) => Row;
}

/** A project, as `build` prints it for this code. */
export interface Description {
  readonly chainId: number;
  readonly startBlock: number;
  readonly endBlock?: number;
  readonly rawEvents: boolean;
  readonly wildcards: boolean;
  readonly contracts: readonly ContractDescription[];
  readonly entities: readonly EntityDescription[];
}

/** Envio gives contracts and entities a capital in code. */
export const capitalize = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);
