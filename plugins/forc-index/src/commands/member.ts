import type { Role } from "@forc-index/sdk/management";
import { printJson, printStatus } from "../output.ts";
import { printColumns } from "../print-columns.ts";
import { required } from "../required-argument.ts";
import { connect } from "../service.ts";
import type { ClientOptions } from "../targets.ts";

export async function run(
  [action, namespace, argument]: readonly [string, string, string?],
  options: ClientOptions & { readonly role?: Role },
): Promise<void> {
  const client = connect(options);
  if (action === "list") {
    const { members } = await client.namespace(namespace);
    if (options.json) return printJson({ members });
    return printColumns(
      ["ADDRESS", "ROLE"],
      members.map(({ address, role }) => [address, role]),
    );
  }
  const address = required(argument, `member ${action} NAMESPACE ADDRESS`);
  if (action === "add") {
    const { members } = await client.setMember(namespace, address, options.role);
    printStatus("Added", `${address} to ${namespace} as ${options.role ?? "member"}`);
    return options.json ? printJson({ members }) : undefined;
  }
  await client.removeMember(namespace, address);
  printStatus("Removed", `${address} from ${namespace}`);
  if (options.json) printJson({ namespace, address, removed: true });
}
