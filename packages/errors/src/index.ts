export { suggest } from "./suggest.ts";
export { describeError, UserError } from "./user-error.ts";
