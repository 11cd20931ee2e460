import { printJson, printStatus } from "../output.ts";
import { printColumns } from "../print-columns.ts";
import { required } from "../required-argument.ts";
import { connect } from "../service.ts";
import type { ClientOptions } from "../targets.ts";

export async function run([action = "list", address]: readonly string[], options: ClientOptions): Promise<void> {
  const client = connect(options);
  if (action === "list") {
    const { accounts } = await client.accounts();
    if (options.json) return printJson({ accounts });
    return printColumns(
      ["ADDRESS", "SINCE", "STATE"],
      accounts.map((each) => [each.address, each.createdAt.slice(0, 10), each.suspended ? "suspended" : "active"]),
    );
  }
  const suspended = action === "suspend";
  const account = await client.setAccount(required(address, `account ${action} ADDRESS`), { suspended });
  printStatus(suspended ? "Suspended" : "Admitted", account.address);
  if (options.json) printJson(account);
}
