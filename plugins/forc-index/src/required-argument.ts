import { UserError } from "@forc-index/errors";

/** For an argument that only some of a command's actions take. */
export function required(argument: string | undefined, usage: string): string {
  if (argument !== undefined) return argument;
  throw new UserError("An argument is missing.", `Write \`forc index ${usage}\`.`);
}
