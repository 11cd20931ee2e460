import { statSync } from "node:fs";
import { join } from "node:path";
import { parseAbi } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import { parse as parseYaml } from "yaml";
import { readJsonFile } from "../files/json-file.ts";
import { isFile, readTextFile, showPath } from "../files/text-file.ts";
import type { SwayPackage } from "../manifest/find-packages.ts";
import { locate, type Setting } from "../manifest/read-table.ts";

export class MissingAbiError extends UserError {}

export interface AbiFile {
  readonly path: string;
  readonly json: unknown;
}

export function readConfiguredAbi({ value: path, place }: Setting<string>): AbiFile {
  if (isFile(path)) return readAbiFile(path);
  const profile = /\bout[/\\](release|debug)[/\\][^/\\]+$/.exec(path)?.[1];
  const build = profile === "release" ? "forc build --release" : "forc build";
  throw new MissingAbiError(
    `${locate(place)}: there is no ABI at ${showPath(path)}.`,
    profile ? `Run \`${build}\`, or correct the path.` : "Correct the path, which is relative to that manifest.",
  );
}

export function isBuilt(swayPackage: SwayPackage): boolean {
  return builtAbiPaths(swayPackage).some(isFile);
}

/**
 * The package's own ABI. `forc deploy` builds with the release profile, so after it that ABI describes what is on the
 * chain. Otherwise the last one built is the best guess.
 */
export function readBuiltAbi(swayPackage: SwayPackage, deployedByForc: boolean, warn: (text: string) => void): AbiFile {
  const [release, debug] = builtAbiPaths(swayPackage);
  if (!isBuilt(swayPackage)) {
    throw new MissingAbiError(
      `${swayPackage.name} has no ABI yet: there is none in ${showPath(join(swayPackage.folder, "out"))}/debug or /release.`,
      'Run `forc build`, or add `abi = "path/to/abi.json"` to [project.metadata.index].',
    );
  }
  if (!isFile(debug)) return readAbiFile(release);
  if (!isFile(release) || statSync(release).mtimeMs < statSync(debug).mtimeMs) {
    if (!isFile(release) || !deployedByForc) return readAbiFile(debug);
    const deployed = readAbiFile(release);
    if (interfaceOf(deployed.json) !== interfaceOf(readJsonFile(debug, REBUILD))) {
      warn(
        `${showPath(debug)} is newer than ${showPath(release)} and differs from it. Using the release ABI, ` +
          "which `forc deploy` built. Run `forc deploy` to put the changes on the chain.",
      );
    }
  }
  return readAbiFile(release);
}

const REBUILD = "Build the contract again, or restore the file.";

export function builtAbiPaths({ folder, name }: SwayPackage): [release: string, debug: string] {
  const pathFor = (profile: string): string => join(folder, "out", profile, `${name}-abi.json`);
  return [pathFor("release"), pathFor("debug")];
}

/** `fuels typegen` puts the ABI's JSON in a constant. The file is not run. */
function readTypegenFile(path: string): unknown {
  const { text } = readTextFile(path);
  const json = /^const _?abi\b[^=\n]*= (\{\r?\n[\s\S]*?^\})/m.exec(text)?.[1];
  try {
    // A formatter may have taken the keys' quotes off and added commas, which YAML allows.
    if (json) return parseYaml(json.replaceAll("\t", "  "), { maxAliasCount: 0 });
  } catch {}
  throw new UserError(
    `${showPath(path)} holds no ABI.`,
    "Name the file of `fuels typegen` that has `const abi = {`, and not its factory.",
  );
}

export function readAbiFile(path: string): AbiFile {
  const json = /\.[cm]?[jt]s$/i.test(path) ? readTypegenFile(path) : readJsonFile(path, REBUILD);
  try {
    parseAbi(json);
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${showPath(path)}: ${error.message}`, error.hint) : error;
  }
  return { path, json };
}

/** The part of an ABI that is the same in every build profile. */
function interfaceOf(abi: unknown): string {
  const { functions, loggedTypes, concreteTypes, metadataTypes, types } = Object(abi) as Record<string, unknown>;
  return JSON.stringify([functions, loggedTypes, concreteTypes, metadataTypes, types]);
}
