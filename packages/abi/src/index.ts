export type { Abi, AbiFunction, PanicSite } from "./abi.ts";
export type { DeclaredType, IntegerBits, Member, SwayType, Value, ValueRecord } from "./sway-type.ts";
