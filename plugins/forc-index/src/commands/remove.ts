import { printStatus } from "../output.ts";
import { connect } from "../service.ts";
import { actOnEach, type ClientOptions, findTargets, showName } from "../targets.ts";

export async function run([argument]: readonly string[], options: ClientOptions): Promise<void> {
  const client = connect(options);
  await actOnEach(await findTargets(argument, options), options, async (name) => {
    await client.remove(name);
    printStatus("Removed", showName(name));
    return { ...name, removed: true };
  });
}
