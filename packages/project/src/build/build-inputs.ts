import { dirname, join } from "node:path";
import { foldersAbove } from "../files/folders-above.ts";
import { builtAbiPaths } from "../forc-output/abi-file.ts";
import { findFuelsDeployment } from "../forc-output/fuels-deployment.ts";
import { findPackages } from "../manifest/find-packages.ts";
import type { Build } from "./build-project.ts";

function inputsOf({ project, contracts, handlerFiles }: Build): string[] {
  const abis = [...builtAbiPaths(project), ...contracts.flatMap(({ abiPath }) => abiPath ?? [])];
  return [
    ...foldersAbove(project.folder).map((folder) => join(folder, "Forc.toml")),
    ...abis,
    ...abis.map((abi) => join(dirname(dirname(abi)), "deployments")),
    ...handlerFiles,
    project.settings.entities?.value,
    project.settings.handlers?.value,
    findFuelsDeployment(project)?.path,
  ].filter((path) => path !== undefined);
}

/** The files, and the folders of deployment records, that have a say in the builds of `start`. Some may not exist. */
export function buildInputs(start: string, builds: readonly Build[]): string[] {
  const { manifest, packages } = findPackages(start);
  // A member with no index section may get one.
  const manifests = [manifest, ...packages.map((member) => member.manifest)].map(({ path }) => path);
  return [...new Set([...manifests, ...builds.flatMap(inputsOf)])];
}
