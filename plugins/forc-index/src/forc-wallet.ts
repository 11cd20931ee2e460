import { spawnSync } from "node:child_process";
import { describeError, UserError } from "@forc-index/errors";

const OTHER_WAY = "Or sign elsewhere: `forc index auth --address ADDRESS` prints the text.";

/** The wallet asks for its password on the terminal itself, so we never see it. */
function runWallet(args: readonly string[], wanted: RegExp, hint: string): string {
  const { stdout, status, error } = spawnSync("forc", ["wallet", ...args], {
    encoding: "utf8",
    stdio: ["inherit", "pipe", "inherit"],
  });
  if (error) {
    throw new UserError(`Cannot run \`forc wallet\`: ${describeError(error)}.`, `Install it with fuelup. ${OTHER_WAY}`);
  }
  const found = status === 0 && wanted.exec(stdout)?.[0];
  if (found) return found;
  throw new UserError(`\`forc wallet ${args[0]}\` did not succeed.`, `${hint} ${OTHER_WAY}`);
}

/** From the wallet's cache, which takes neither a password nor a node. The service checks it against the signature. */
export function walletAddress(account: string): string {
  const hint = "Check with `forc wallet accounts` that the wallet has this account.";
  return runWallet(["account", account, "--unverified"], /\b(0x)?[0-9a-f]{64}\b/i, hint);
}

export function signWithWallet(account: string, text: string): string {
  return runWallet(["sign", "--account", account, "string", text], /\b(0x)?[0-9a-f]{128}\b/i, "Check the password.");
}
