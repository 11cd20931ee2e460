import { describeError } from "@forc-index/errors";
import { type Build, buildInputs, findProjects } from "@forc-index/project";
import type { ManagementClient } from "@forc-index/sdk/management";
import { buildAnyProject } from "../build-project.ts";
import { finishBuild } from "../build-step.ts";
import { loadHandlers } from "../load-handlers.ts";
import { printError, printStatus } from "../output.ts";
import { showName } from "../targets.ts";
import { uploadBuild } from "../upload-step.ts";
import { stampFiles } from "./file-stamps.ts";
import type { Monitor } from "./monitor.ts";

/** A failed build cannot tell which file would mend it, so it is tried again this often. */
const RETRY_MS = 1_000;

export interface Redeployer {
  /** Builds and deploys what has changed. It reports each failure once, and never throws. */
  check(): Promise<void>;
  /** Indexes these afresh, with the last bundles that were deployed. */
  reindex(names: readonly string[]): Promise<void>;
}

interface RedeployerOptions {
  readonly path: string;
  readonly client: ManagementClient;
  readonly monitor: Monitor;
}

export function createRedeployer({ path, client, monitor }: RedeployerOptions): Redeployer {
  const deployed = new Map<string, Build>();
  /** By indexer, what its build held when it was last described and its files were written. */
  const finished = new Map<string, string>();
  let failures = new Set<string>();
  let inputs: readonly string[] = [];
  let builtStamp: string | undefined;
  let lastStamp = "";
  let retryAt = Infinity;

  async function upload(build: Build, reindex: boolean): Promise<void> {
    const { project } = build;
    await monitor.skipOldLines(project);
    const { deployment } = await uploadBuild(client, build, { reindex, wait: true });
    deployed.set(showName(project), build);
    monitor.follow(project, deployment);
  }

  async function deployIfChanged(build: Build): Promise<void> {
    const name = showName(build.project);
    const content = [build.serialized, build.project.schemaPath, ...build.warnings].join("\n");
    if (finished.get(name) !== content) await finishBuild(build);
    finished.set(name, content);
    if (build.missingId) throw build.missingId;
    if (deployed.get(name)?.serialized !== build.serialized) await upload(build, false);
  }

  /** A member that fails does not hold up the others. */
  async function deployAll(): Promise<unknown[]> {
    const errors: unknown[] = [];
    const builds: Build[] = [];
    try {
      const { projects } = findProjects(path);
      monitor.keepOnly(projects);
      const names = projects.map(showName);
      for (const name of deployed.keys()) if (!names.includes(name)) deployed.delete(name);
      for (const project of projects) {
        try {
          const build = await buildAnyProject(project);
          builds.push(build);
          await deployIfChanged(await loadHandlers(build));
        } catch (error) {
          errors.push(error);
        }
      }
      inputs = buildInputs(path, builds);
    } catch (error) {
      errors.push(error);
    }
    return errors;
  }

  function report(errors: readonly unknown[]): void {
    const fresh = errors.filter((error) => !failures.has(describeError(error)));
    for (const error of fresh) printError(error);
    if (fresh.length > 0) printStatus("Waiting", "for that to be mended", "yellow");
    if (errors.length === 0 && failures.size > 0) printStatus("Mended", "every indexer is deployed");
    failures = new Set(errors.map(describeError));
    retryAt = errors.length > 0 ? performance.now() + RETRY_MS : Infinity;
  }

  return {
    async check(): Promise<void> {
      // Taken before the build, so that a save during it is seen next time. So is a new input, which costs one quiet build.
      const stamp = stampFiles(inputs);
      const stillChanging = stamp !== lastStamp;
      lastStamp = stamp;
      if (stillChanging || (stamp === builtStamp && performance.now() < retryAt)) return;
      builtStamp = stamp;
      report(await deployAll());
    },
    async reindex(names: readonly string[]): Promise<void> {
      for (const name of names) {
        const build = deployed.get(name);
        if (!build) continue;
        printStatus("Reindexing", `${name}, since the node was reset`, "cyan");
        await upload(build, true).catch((error: unknown) => {
          // The next check deploys it again, and says why if it cannot.
          printError(error);
          deployed.delete(name);
          retryAt = 0;
        });
      }
    },
  };
}
