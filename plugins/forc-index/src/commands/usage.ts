import { printUsage } from "../describe-usage.ts";
import { printJson, printLine, printStatus } from "../output.ts";
import { connect } from "../service.ts";
import type { ClientOptions } from "../targets.ts";

export async function run([name]: readonly string[], options: ClientOptions): Promise<void> {
  const client = connect(options);
  const namespaces = name === undefined ? (await client.namespaces()).namespaces : [await client.namespace(name)];
  if (options.json) return printJson(name === undefined ? { namespaces } : namespaces[0]);
  if (namespaces.length === 0) printStatus("Empty", `${client.url} has no namespaces of yours.`, "cyan");
  for (const namespace of namespaces) {
    if (namespace !== namespaces[0]) printLine();
    printUsage(namespace);
  }
}
