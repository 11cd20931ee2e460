import { buildEnvioProject } from "@forc-index/import";
import { findProjects } from "@forc-index/project";
import { makeFolder } from "../cli/sway-project.ts";

export const envioManifest = (lines = "", identifier = "app") =>
  `[project]\nname = "${identifier}"\n[project.metadata.index]\nnamespace = "acme"\nenvio = "config.yaml"\n${lines}`;

/** Builds the Envio project that has these files. */
export function buildEnvio(files) {
  const [project] = findProjects(makeFolder({ "Forc.toml": envioManifest(), ...files })).projects;
  return buildEnvioProject(project);
}

/** Its bundle, as it is uploaded. */
export const bundleEnvio = async (files) => JSON.parse(JSON.stringify((await buildEnvio(files)).bundle));
