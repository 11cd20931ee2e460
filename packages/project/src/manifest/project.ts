import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { UserError } from "@forc-index/errors";
import { isFile, showPath } from "../files/text-file.ts";
import type { TomlFile } from "../files/toml-file.ts";
import { defaultIdentifier } from "./default-names.ts";
import { findPackages, type SwayPackage } from "./find-packages.ts";
import { findSection, findStraySection, type IndexSettings, namesAbi, readSection } from "./index-section.ts";
import { mistakeAt } from "./read-table.ts";
import { readPath } from "./values.ts";

export const DEFAULT_SCHEMA_PATH = "out/index/schema.graphql";

/** A package with an index section, and its workspace's defaults filled in. */
export interface Project extends SwayPackage {
  readonly namespace: string;
  readonly identifier: string;
  /** Where the generated schema goes. */
  readonly schemaPath: string;
  readonly settings: IndexSettings;
}

export interface FoundProjects {
  readonly isWorkspace: boolean;
  /** At least one. */
  readonly projects: readonly Project[];
}

/** The project at or above `start`, or in a workspace every member with an index section. */
export function findProjects(start: string): FoundProjects {
  const { manifest, isWorkspace, packages } = findPackages(start);
  const projects = packages.filter(hasIndexSection).map(readProject);
  if (projects.length === 0) throw noSection(manifest, isWorkspace);
  checkDistinct(projects);
  return { isWorkspace, projects };
}

export function hasIndexSection({ manifest }: SwayPackage): boolean {
  return findSection(manifest, "project") !== undefined;
}

export function readProject(swayPackage: SwayPackage): Project {
  const { manifest, workspace, folder, name } = swayPackage;
  const settings = { ...withAbi(readSection(workspace, "workspace")), ...withAbi(readSection(manifest, "project")) };
  if (!settings.namespace) {
    const place = { file: manifest, keys: findSection(manifest, "project") ?? [] };
    throw mistakeAt(place, "the index section has no namespace.", 'Add `namespace = "…"`, or run `forc index create`.');
  }
  const schemaPath = settings.schema_path?.value;
  return {
    ...swayPackage,
    namespace: settings.namespace.value,
    identifier: settings.identifier?.value ?? defaultIdentifier(name),
    // Even a workspace's default is relative to the member, as each has a schema of its own.
    schemaPath: toSchemaFile(folder, schemaPath && !namesAbi(schemaPath) ? schemaPath : DEFAULT_SCHEMA_PATH),
    settings,
  };
}

/** Two members with one name would replace each other at every deploy. */
export function checkDistinct(projects: readonly Pick<Project, "namespace" | "identifier" | "manifest">[]): void {
  const owners = new Map<string, TomlFile>();
  for (const { namespace, identifier, manifest } of projects) {
    const name = `${namespace}/${identifier}`;
    const owner = owners.get(name);
    if (owner) {
      throw new UserError(
        `${showPath(owner.path)} and ${showPath(manifest.path)} both name their indexer ${name}.`,
        "Give each an identifier of its own.",
      );
    }
    owners.set(name, manifest);
  }
}

function toSchemaFile(folder: string, written: string): string {
  const path = resolve(folder, written);
  return written.endsWith("/") || (existsSync(path) && !isFile(path)) ? resolve(path, "schema.graphql") : path;
}

function withAbi(settings: IndexSettings): IndexSettings {
  const { abi, schema_path: schema } = settings;
  if (abi || !schema || !namesAbi(schema.value)) return settings;
  return { ...settings, abi: { value: readPath(schema.value, schema.place), place: schema.place } };
}

function noSection(manifest: TomlFile, isWorkspace: boolean): UserError {
  const path = showPath(manifest.path);
  const stray = findStraySection(manifest);
  return new UserError(
    `${isWorkspace ? `No member of ${path} has a` : `${path} has no`} [project.metadata.index] section.`,
    stray && !isWorkspace
      ? `Did you mean that by [${stray.join(".")}] at ${manifest.locate(...stray)}?`
      : "Run `forc index create` to add it.",
  );
}
