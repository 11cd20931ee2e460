import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { UserError } from "@forc-index/errors";
import { foldersAbove } from "../files/folders-above.ts";
import { isFile, readTextFile, showPath } from "../files/text-file.ts";
import { isTable, readTomlFile, type TomlFile } from "../files/toml-file.ts";

const MANIFEST = "Forc.toml";

/** A Sway package: a folder whose Forc.toml has a `[project]`. */
export interface SwayPackage {
  readonly name: string;
  readonly folder: string;
  readonly manifest: TomlFile;
  /** The manifest of the workspace that lists it. */
  readonly workspace: TomlFile | undefined;
}

export interface FoundPackages {
  /** The nearest Forc.toml. */
  readonly manifest: TomlFile;
  readonly isWorkspace: boolean;
  /** That manifest's package, or its members. */
  readonly packages: readonly SwayPackage[];
}

/** The nearest Forc.toml at or above `start`, which is a folder or the manifest itself. */
export function findManifestPath(start: string): string | undefined {
  const path = resolve(start);
  // A mistyped path must not lead to some project above it.
  if (!existsSync(path)) throw new UserError(`${showPath(path)} does not exist.`, "Check --path.");
  if (isFile(path) && basename(path) !== MANIFEST) {
    throw new UserError(`${showPath(path)} is neither a folder nor a ${MANIFEST}.`, "Check --path.");
  }
  return manifestsAbove(isFile(path) ? dirname(path) : path)[0];
}

export function findPackages(start: string): FoundPackages {
  const path = findManifestPath(start);
  if (!path) {
    throw new UserError(
      `There is no ${MANIFEST} in ${resolve(start)} or any folder above it.`,
      "Run this in a Sway project, or pass --path. `forc new NAME` makes one.",
    );
  }
  const manifest = readTomlFile(path);
  if (manifest.get("project") !== undefined) {
    return { manifest, isWorkspace: false, packages: [toPackage(manifest, findWorkspace(dirname(path)))] };
  }
  const packages = listMembers(manifest).map((folder, index) => {
    if (isFile(join(folder, MANIFEST))) return toPackage(readTomlFile(join(folder, MANIFEST)), manifest);
    throw new UserError(
      `${manifest.locate("workspace", "members", index)}: the member ${showPath(folder)} has no ${MANIFEST}.`,
      "Members are literal paths, relative to the workspace.",
    );
  });
  return { manifest, isWorkspace: true, packages: [...new Map(packages.map((it) => [it.folder, it])).values()] };
}

/** Whether its entry file declares a contract, and not a library, script or predicate. */
export function isContract({ folder, manifest }: SwayPackage): boolean {
  const entry = join(folder, "src", String(manifest.get("project", "entry") ?? "main.sw"));
  if (!isFile(entry)) return false;
  const code = readTextFile(entry).text.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, "");
  return /\b(contract|library|script|predicate)\s*;/.exec(code)?.[1] === "contract";
}

function toPackage(manifest: TomlFile, workspace: TomlFile | undefined): SwayPackage {
  const name = manifest.get("project", "name");
  if (typeof name !== "string" || name === "") {
    throw new UserError(`${manifest.locate("project", "name")}: [project] has no name.`, 'Add `name = "…"` to it.');
  }
  return { name, folder: dirname(manifest.path), manifest, workspace };
}

function findWorkspace(member: string): TomlFile | undefined {
  const isMember = (folder: string): boolean => existsSync(folder) && realpathSync(folder) === realpathSync(member);
  for (const path of manifestsAbove(dirname(member))) {
    const manifest = readTomlFile(path);
    if (isTable(manifest.get("workspace")) && listMembers(manifest).some(isMember)) return manifest;
  }
  return undefined;
}

function listMembers(workspace: TomlFile): string[] {
  if (!isTable(workspace.get("workspace"))) {
    throw new UserError(`${showPath(workspace.path)} has neither a [project] nor a [workspace] table.`);
  }
  const members = workspace.get("workspace", "members");
  if (!Array.isArray(members) || members.some((member) => typeof member !== "string")) {
    throw new UserError(`${workspace.locate("workspace", "members")}: members must be a list of paths.`);
  }
  return members.map((member: string) => resolve(dirname(workspace.path), member));
}

function manifestsAbove(folder: string): string[] {
  return foldersAbove(folder)
    .map((above) => join(above, MANIFEST))
    .filter(isFile);
}
