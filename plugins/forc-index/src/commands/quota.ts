import { UserError } from "@forc-index/errors";
import type { QuotaName } from "@forc-index/sdk/management";
import { printUsage, QUOTA_NAMES } from "../describe-usage.ts";
import { printJson } from "../output.ts";
import { connect } from "../service.ts";
import type { ClientOptions } from "../targets.ts";

function parseAmount(text: string): number | null {
  if (text === "default") return null;
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new UserError(`"${text}" is not a quota.`, 'Give a whole number, or "default".');
}

export async function run(
  [name]: readonly [string],
  options: ClientOptions & Partial<Record<QuotaName, string>>,
): Promise<void> {
  const overrides = QUOTA_NAMES.flatMap((quota) => {
    const text = options[quota];
    return text === undefined ? [] : [[quota, parseAmount(text)]];
  });
  const namespace = await connect(options).setQuotas(name, Object.fromEntries(overrides));
  if (options.json) printJson(namespace);
  else printUsage(namespace);
}
