export type { AbiBindings, FunctionBindings, TableBinding } from "./abi-binding.ts";
export { type DerivedModel, deriveModel, LAYOUT_VERSION } from "./derive-model.ts";
export { type EventSource, eventFields, eventId } from "./event-fields.ts";
export type * from "./model.ts";
export { printModel } from "./print-model.ts";
export { type Scalar, type ScalarFamily, type ScalarName, scalars } from "./scalars.ts";
export { createEventTable, findColumn, fitSqlName } from "./table.ts";
