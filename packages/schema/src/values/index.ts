// The rules for values. They run in the sandbox too, so they use nothing of Node's.
export { checkRecord, checkValue, type Row } from "./check-value.ts";
export { compileList, compileRecord, printAccess } from "./compile-record.ts";
export { cellText, printCsvLine } from "./csv.ts";
export { canBeLarge, checkEntitySize, sizeOfEntity } from "./entity-size.ts";
export { MAX_NUMBER_LENGTH, scalarParser } from "./parse-scalar.ts";
export { isDecimal, show } from "./show.ts";
export { type Check, checkStoredScalar, copyJson, MAX_ID_BYTES, refuse } from "./stored-scalar.ts";
