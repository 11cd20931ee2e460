import { printIndexer, printIndexerList, withUrl } from "../describe-indexer.ts";
import { printJson, printLine, printStatus } from "../output.ts";
import { connect } from "../service.ts";
import { actOnEach, type ClientOptions, findTargets } from "../targets.ts";

export async function run([argument]: readonly string[], options: ClientOptions): Promise<void> {
  const client = connect(options);
  if (argument === undefined && options.path === undefined && !(await isInProject())) {
    const { indexers } = await client.list();
    if (options.json) printJson({ indexers: indexers.map((indexer) => withUrl(client, indexer)) });
    else if (indexers.length > 0) printIndexerList(indexers);
    else
      printStatus("Empty", `${client.url} has no indexers of yours. Run \`forc index deploy\` in a project.`, "cyan");
    return;
  }
  const targets = await findTargets(argument, options);
  await actOnEach(targets, options, async (name) => {
    const indexer = await client.status(name);
    if (!options.json) {
      if (name !== targets.indexers[0]) printLine();
      // An older service has no such route.
      printIndexer(client, indexer, await client.configuration(name).catch(() => undefined));
    }
    return withUrl(client, indexer);
  });
}

async function isInProject(): Promise<boolean> {
  const { findManifestPath } = await import("@forc-index/project");
  return findManifestPath(".") !== undefined;
}
