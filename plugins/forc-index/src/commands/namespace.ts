import { formatNumber, printJson, printStatus } from "../output.ts";
import { printColumns } from "../print-columns.ts";
import { required } from "../required-argument.ts";
import { connect } from "../service.ts";
import type { ClientOptions } from "../targets.ts";

export async function run([action = "list", argument]: readonly string[], options: ClientOptions): Promise<void> {
  const client = connect(options);
  if (action === "list") {
    const { namespaces } = await client.namespaces();
    if (options.json) return printJson({ namespaces });
    return printColumns(
      ["NAMESPACE", "ROLE", "MEMBERS", "INDEXERS"],
      namespaces.map(({ name, role, members, usage }) => [
        name,
        role,
        ...[members.length, usage.indexers].map(formatNumber),
      ]),
    );
  }
  const name = required(argument, `namespace ${action} NAME`);
  const claimed = action === "claim" ? await client.claimNamespace(name) : await client.releaseNamespace(name);
  printStatus(claimed ? "Claimed" : "Released", name);
  if (options.json) printJson(claimed ?? { name, released: true });
}
