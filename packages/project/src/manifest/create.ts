import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { UserError } from "@forc-index/errors";
import { addTomlKeys, type NewKeys } from "../files/add-toml-keys.ts";
import { isFile, showPath } from "../files/text-file.ts";
import { readTomlFile } from "../files/toml-file.ts";
import { writeFileAtomically } from "../files/write-file.ts";
import { checkName } from "../plan/index.ts";
import { DEFAULT_ENTITIES_PATH, DEFAULT_HANDLERS_PATH } from "../templates/scaffold.ts";
import { defaultIdentifier, defaultNamespace } from "./default-names.ts";
import { type FoundPackages, findPackages, isContract, type SwayPackage } from "./find-packages.ts";
import { findSection, readSection } from "./index-section.ts";
import { checkDistinct, DEFAULT_SCHEMA_PATH, hasIndexSection, type Project, readProject } from "./project.ts";
import { mistakeAt } from "./read-table.ts";

export interface CreateRequest {
  readonly namespace?: string;
  readonly identifier?: string;
  /** Whether to name files for entities and handlers too. */
  readonly handlers?: boolean;
  readonly keys?: NewKeys;
  /** With it, the folder gets a Forc.toml if it has none of its own, for a project of this name. */
  readonly newName?: string;
}

export interface CreatedProjects {
  readonly isWorkspace: boolean;
  readonly created: readonly { readonly project: Project; readonly addedKeys: readonly string[] }[];
}

interface Edit extends SwayPackage {
  readonly namespace: string;
  readonly identifier: string;
  readonly addedKeys: readonly string[];
  readonly text: string;
}

/** Adds the index section, or the keys that it lacks. No manifest is written until every edit is known to be good. */
export function createProjects(start: string, names: CreateRequest): CreatedProjects {
  if (names.namespace !== undefined) checkName("namespace", names.namespace);
  if (names.identifier !== undefined) checkName("identifier", names.identifier);
  if (names.newName !== undefined && !isFile(start) && !isFile(join(start, "Forc.toml")))
    writeFileAtomically(join(start, "Forc.toml"), `[project]\nname = "${defaultIdentifier(names.newName)}"\n`);
  const found = findPackages(start);
  if (found.isWorkspace && Object.keys(names.keys ?? {}).some((key) => key !== "network"))
    throw new UserError(
      `${showPath(found.manifest.path)} is a workspace.`,
      "Name a member, or another folder, with --path.",
    );
  const edits = choosePackages(found).map((swayPackage) => planEdit(swayPackage, names));
  checkDistinct(edits);
  const created = edits.map(({ name, folder, workspace, manifest, text, addedKeys }) => {
    writeFileAtomically(manifest.path, manifest.encode(text));
    return { project: readProject({ name, folder, workspace, manifest: readTomlFile(manifest.path) }), addedKeys };
  });
  return { isWorkspace: found.isWorkspace, created };
}

/** In a workspace: the members that have a section, or the first time every contract. */
function choosePackages({ manifest, isWorkspace, packages }: FoundPackages): readonly SwayPackage[] {
  if (!isWorkspace) return packages;
  const chosen = packages.filter(packages.some(hasIndexSection) ? hasIndexSection : isContract);
  if (chosen.length > 0) return chosen;
  throw new UserError(
    `No member of ${showPath(manifest.path)} is a contract.`,
    "Name the member to index with --path.",
  );
}

function planEdit(swayPackage: SwayPackage, chosen: CreateRequest): Edit {
  const { manifest, workspace, name } = swayPackage;
  const own = readSection(manifest, "project");
  const inherited = readSection(workspace, "workspace");
  const added: Record<string, NewKeys[string]> = {};
  const settle = (key: "namespace" | "identifier", fallback: string): string => {
    const written = own[key];
    const value = chosen[key] ?? written?.value ?? inherited[key]?.value ?? fallback;
    if (written && written.value !== value) {
      throw mistakeAt(written.place, `${key} is already "${written.value}".`, `To make it "${value}", edit that line.`);
    }
    if (!written && inherited[key]?.value !== value) added[key] = value;
    return value;
  };
  const namespace = settle("namespace", defaultNamespace(name));
  const identifier = settle("identifier", defaultIdentifier(name));
  const section = findSection(manifest, "project");
  if (!section) added.identifier = identifier;
  if (!own.schema_path && !inherited.schema_path) added.schema_path = DEFAULT_SCHEMA_PATH;
  for (const [key, value] of Object.entries(chosen.keys ?? {})) {
    const written = own[key as keyof typeof own];
    if (!written) added[key] = value;
    else if (!isDeepStrictEqual(manifest.get(...written.place.keys), value))
      throw mistakeAt(written.place, `${key} is already set.`, `To make it ${JSON.stringify(value)}, edit that line.`);
  }
  if (chosen.handlers && !own.entities && !inherited.entities) added.entities ??= DEFAULT_ENTITIES_PATH;
  if (chosen.handlers && !own.handlers && !inherited.handlers) added.handlers = DEFAULT_HANDLERS_PATH;

  const addedKeys = Object.keys(added);
  const table = section ?? ["project", "metadata", "index"];
  const text = addedKeys.length > 0 ? addTomlKeys(manifest.text, table, added) : manifest.text;
  if (text === undefined) {
    const lines = Object.entries(added).map(([key, value]) => `${key} = ${JSON.stringify(value)}`);
    throw mistakeAt(
      { file: manifest, keys: table },
      `cannot add to [${table.join(".")}] without changing what is there.`,
      `Add these to it yourself:\n${lines.join("\n")}`,
    );
  }
  return { ...swayPackage, namespace, identifier, addedKeys, text };
}
