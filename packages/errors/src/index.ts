export { describeError, UserError } from "./user-error.ts";
