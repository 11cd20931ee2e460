import { UserError } from "@forc-index/errors";
import { harmless, printJson, printLine, printStatus } from "../output.ts";
import { printColumns } from "../print-columns.ts";
import { required } from "../required-argument.ts";
import { connect } from "../service.ts";
import type { ClientOptions } from "../targets.ts";

interface TokenOptions extends ClientOptions {
  readonly namespace?: string;
  readonly scope?: "all" | "query";
  readonly days?: string;
}

export async function run([action = "list", subject]: readonly string[], options: TokenOptions): Promise<void> {
  const client = connect(options);
  const { namespace, scope, days, json } = options;
  if (action !== "create" && (namespace ?? scope ?? days) !== undefined)
    throw new UserError("--namespace, --scope and --days are for `token create`.", "Leave them out.");
  if (action === "create") {
    if (days !== undefined && !/^\d+$/.test(days)) throw new UserError(`--days is "${days}".`, "Give a whole number.");
    const name = required(subject, "token create NAME");
    const created = await client.createToken({
      name,
      namespace,
      scope,
      expiresInDays: days ? Number(days) : undefined,
    });
    printStatus("Created", `token ${created.token.id}. Keep it now: it is not shown again.`);
    return json ? printJson(created) : printLine(harmless(created.secret));
  }
  if (action === "revoke") {
    const id = required(subject, "token revoke ID");
    await client.revokeToken(id);
    printStatus("Revoked", `token ${id}`);
    return json ? printJson({ id, revoked: true }) : undefined;
  }
  const { tokens } = await client.tokens();
  if (json) return printJson({ tokens });
  const day = (time: string | null): string => time?.slice(0, 10) ?? "never";
  printColumns(
    ["ID", "NAME", "KIND", "NAMESPACE", "LAST USED", "EXPIRES"],
    tokens.map((each) => [
      each.id,
      each.name,
      each.scope === "query" ? "query" : each.kind,
      each.namespace ?? "any",
      day(each.lastUsedAt),
      day(each.expiresAt),
    ]),
  );
}
