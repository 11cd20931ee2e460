import { type Build, buildProject, type Project } from "@forc-index/project";

export async function buildAnyProject(project: Project): Promise<Build> {
  if (!project.settings.envio) return buildProject(project);
  return await (await import("@forc-index/import")).buildEnvioProject(project);
}
