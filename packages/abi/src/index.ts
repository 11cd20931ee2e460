export type { Abi, AbiFunction, PanicSite } from "./abi.ts";
export { compileDecoder, compileLogDecoder, type Decoder, tryDecode, whyUndecodable } from "./decoder.ts";
export { formatType, formatValue } from "./format.ts";
export { compileMemoryDecoder } from "./memory-decoder.ts";
export { parseAbi } from "./parse-abi.ts";
export { DecodeError } from "./reader.ts";
export { isStdType } from "./std-types.ts";
export {
  type DeclaredType,
  hasOnlyUnitVariants,
  type IntegerBits,
  type Member,
  partsOf,
  payloadKey,
  type SwayType,
  type Value,
  type ValueRecord,
} from "./sway-type.ts";
