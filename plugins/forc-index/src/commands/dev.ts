import { setTimeout as sleep } from "node:timers/promises";
import { findManifestPath, findProjects } from "@forc-index/project";
import { createManagementClient } from "@forc-index/sdk/management";
import { readSettings } from "@forc-index/service";
import { createMonitor } from "../dev/monitor.ts";
import { createRedeployer } from "../dev/redeployer.ts";
import { printField, printStatus } from "../output.ts";
import { serve } from "../serve.ts";

interface DevOptions {
  readonly path?: string;
  readonly fuelNode?: string;
  readonly port?: string;
  readonly dataDir?: string;
}

const POLL_MS = 200;

export async function run({ path = ".", fuelNode, port, dataDir }: DevOptions): Promise<void> {
  // Any mistake within a project is waited out, but this is the wrong folder.
  if (!findManifestPath(path)) findProjects(path);
  // The monitor says in words what the service's warnings would say in JSON.
  const env = { ...process.env, FORC_INDEX_LOG_LEVEL: process.env.FORC_INDEX_LOG_LEVEL || "error" };
  const settings = readSettings({ fuelNode: fuelNode === undefined ? [] : [fuelNode], port, dataDir }, env);

  await serve(settings, async (api, signal) => {
    const client = createManagementClient(api);
    const monitor = createMonitor(client);
    const redeployer = createRedeployer({ path, client, monitor });
    printField("Dashboard", `${api.url}/#token=${api.token}`, "green");
    printStatus("Watching", "for changes; Ctrl-C stops");
    while (!signal.aborted) {
      await redeployer.check();
      await redeployer.reindex(await monitor.report());
      await sleep(POLL_MS);
    }
  });
}
