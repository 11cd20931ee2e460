import type { SwayType, Value, ValueRecord } from "@forc-index/abi";
import type { MergedMembers } from "./merged-members.ts";
import type { Table } from "./model.ts";

/** Where values of one type of one ABI go. */
export interface TableBinding {
  readonly table: Table;
  /** A decoded value as the table's own fields, which may be a merger of several ABIs' layouts. Absent means null. */
  readonly toFields: (value: Value) => ValueRecord;
  /** Set where a function takes or returns a type that is also logged. The table holds only the logs. */
  readonly isOnRequest?: boolean;
}

/** Where everything of one ABI goes. */
export interface AbiBindings {
  /** What the tables call the members of one of its structs or enums. */
  readonly membersOf: (type: SwayType) => MergedMembers;
  /** By log id: one for each logged type. */
  readonly logs: ReadonlyMap<string, TableBinding>;
  /** By function name: one for each function. An input or output that is no struct of the contract's own has no binding. */
  readonly functions: ReadonlyMap<string, FunctionBindings>;
}

export interface FunctionBindings {
  readonly inputs: readonly (TableBinding | undefined)[];
  readonly output: TableBinding | undefined;
}
