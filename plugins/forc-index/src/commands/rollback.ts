import { withUrl } from "../describe-indexer.ts";
import { printStatus } from "../output.ts";
import { connect } from "../service.ts";
import { actOnEach, type ClientOptions, findTargets, showName } from "../targets.ts";
import { waitUntilLive } from "../wait.ts";

export async function run([argument]: readonly string[], options: ClientOptions & { wait?: boolean }): Promise<void> {
  const client = connect(options);
  await actOnEach(await findTargets(argument, options), options, async (name) => {
    const indexer = await client.rollback(name);
    // With nothing to catch up on, it may have taken over already.
    const target = indexer.deployments.find(({ role }) => role === "pending") ?? indexer.deployments[0];
    if (!target) return withUrl(client, indexer);
    const remark = target.role === "pending" ? ", which takes over once it has caught up" : "";
    printStatus("Rolling back", `${showName(name)} to deployment ${target.id}${remark}`);
    return withUrl(client, options.wait ? await waitUntilLive(client, indexer, target.id) : indexer);
  });
}
