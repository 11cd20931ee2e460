import { UserError } from "@forc-index/errors";
import type { IndexerName } from "@forc-index/sdk/management";
import { printJson } from "./output.ts";
import type { ServiceOptions } from "./service.ts";

export interface ProjectOptions {
  readonly path?: string;
  readonly json?: boolean;
}

export interface ClientOptions extends ProjectOptions, ServiceOptions {}

export interface Targets {
  readonly isWorkspace: boolean;
  /** At least one. */
  readonly indexers: readonly IndexerName[];
}

/** The indexer that the argument names, else the project's, else those of the workspace's members. */
export async function findTargets(argument: string | undefined, { path }: ProjectOptions): Promise<Targets> {
  if (argument !== undefined) return { isWorkspace: false, indexers: [parseName(argument)] };
  const { findManifestPath, findProjects } = await import("@forc-index/project");
  if (path === undefined && !findManifestPath(".")) {
    throw new UserError(
      "No indexer is named, and there is no Forc.toml here or in any folder above.",
      "Name one as namespace/identifier. `forc index status` lists them.",
    );
  }
  const { isWorkspace, projects } = findProjects(path ?? ".");
  return { isWorkspace, indexers: projects.map(({ namespace, identifier }) => ({ namespace, identifier })) };
}

export async function findOneTarget(argument: string | undefined, options: ProjectOptions): Promise<IndexerName> {
  const { indexers } = await findTargets(argument, options);
  if (indexers.length === 1) return indexers[0] as IndexerName;
  throw new UserError("The workspace has several indexers.", `Name one: ${indexers.map(showName).join(", ")}.`);
}

export function showName({ namespace, identifier }: IndexerName): string {
  return `${namespace}/${identifier}`;
}

/**
 * Runs `action` on each indexer and prints the results for `--json`. In a workspace, a member that fails does not keep
 * the others from their turn: the failures are thrown together at the end.
 */
export async function actOnEach<Target extends IndexerName>(
  { isWorkspace, indexers }: { readonly isWorkspace: boolean; readonly indexers: readonly Target[] },
  { json }: ProjectOptions,
  action: (indexer: Target) => object | Promise<object>,
): Promise<void> {
  const results: object[] = [];
  const failures: { name: string; error: UserError }[] = [];
  for (const indexer of indexers) {
    try {
      results.push(await action(indexer));
    } catch (error) {
      if (!isWorkspace || !(error instanceof UserError)) throw error;
      failures.push({ name: showName(indexer), error });
    }
  }
  if (failures.length > 0) {
    const hints = new Set(failures.flatMap(({ error }) => error.hint ?? []));
    throw new UserError(
      failures.map(({ name, error }) => `${name}: ${error.message}`).join("\n"),
      [...hints].join("\n") || undefined,
    );
  }
  if (json) printJson(isWorkspace ? { indexers: results } : results[0]);
}

/** The original Fuel indexer wrote `namespace.identifier`. */
function parseName(argument: string): IndexerName {
  const [, namespace, identifier] = /^([\w-]+)[/.]([\w-]+)$/.exec(argument) ?? [];
  if (namespace && identifier) return { namespace, identifier };
  throw new UserError(`"${argument}" does not name an indexer.`, "Write namespace/identifier, as in acme/amm.");
}
