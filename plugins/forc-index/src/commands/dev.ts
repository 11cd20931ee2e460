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

/** A project that cannot be read yet has its handlers run in the sandbox, which gives the same rows. */
function findOwnNamespaces(path: string): string[] {
  try {
    return findProjects(path).projects.map(({ namespace }) => namespace);
  } catch {
    return [];
  }
}

export async function run({ path = ".", fuelNode, port, dataDir }: DevOptions): Promise<void> {
  // Any mistake within a project is waited out, but this is the wrong folder.
  if (!findManifestPath(path)) findProjects(path);
  // The monitor says in words what the service's warnings would say in JSON.
  const env: NodeJS.ProcessEnv = { ...process.env, FORC_INDEX_LOG_LEVEL: process.env.FORC_INDEX_LOG_LEVEL || "error" };
  const settings = readSettings(
    {
      fuelNode: fuelNode === undefined ? [] : [fuelNode],
      trust: [...findOwnNamespaces(path), ...(env.FORC_INDEX_TRUST?.match(/[^\s,]+/g) ?? [])],
      port,
      dataDir,
    },
    env,
  );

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
