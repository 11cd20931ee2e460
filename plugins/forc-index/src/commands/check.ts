import { UserError } from "@forc-index/errors";
import { findManifestPath, findProjects } from "@forc-index/project";
import { buildAnyProject } from "../build-project.ts";
import { loadHandlers } from "../load-handlers.ts";
import { counted, printField, printJson, type Style } from "../output.ts";
import { connect } from "../service.ts";
import { type ClientOptions, showName } from "../targets.ts";
import { checkTools, type Finding } from "../tools.ts";

const LOOKS: Record<Finding["level"], readonly [label: string, style: Style]> = {
  ok: ["Ok", "green"],
  note: ["Note", "yellow"],
  problem: ["Problem", "red"],
};

export async function run(options: ClientOptions): Promise<void> {
  const findings = [
    ...checkTools(process.env.PATH ?? "", process.argv[1] ?? ""),
    ...(await attempt("project", () => checkProjects(options))),
    ...(await attempt("service", () => checkService(options))),
  ];
  const ok = findings.every(({ level }) => level !== "problem");
  if (!ok) process.exitCode = 1;
  if (options.json) return printJson({ ok, findings });
  for (const { level, subject, message, hint } of findings) {
    const [label, style] = LOOKS[level];
    printField(label, `${subject}: ${message}${hint ? `\n${hint}` : ""}`, style);
  }
}

async function checkProjects({ path }: ClientOptions): Promise<Finding[]> {
  if (path === undefined && !findManifestPath(".")) {
    return [{ level: "note", subject: "project", message: "there is no Forc.toml here or in any folder above" }];
  }
  const findings = findProjects(path ?? ".").projects.map((project) => {
    const subject = showName(project);
    return attempt(subject, async () => {
      const { missingId, warnings, plan } = await loadHandlers(await buildAnyProject(project));
      if (missingId) throw missingId;
      return [
        { level: "ok", subject, message: `ready to deploy, with ${counted(plan.model.tables.length, "table")}` },
        ...warnings.map((message): Finding => ({ level: "note", subject, message })),
      ];
    });
  });
  return (await Promise.all(findings)).flat();
}

async function checkService(options: ClientOptions): Promise<Finding[]> {
  const client = connect(options);
  const { indexers } = await client.list();
  const message = `${client.url} accepts the token, and has ${counted(indexers.length, "indexer")}`;
  // Only the operator is told, and an older service cannot say.
  const { warnings } = await client.operations().catch(() => ({ warnings: [] }));
  return [
    { level: "ok", subject: "service", message },
    ...warnings.map((text): Finding => ({ level: "note", subject: "service", message: text })),
  ];
}

async function attempt(subject: string, check: () => Finding[] | Promise<Finding[]>): Promise<Finding[]> {
  try {
    return await check();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return [{ level: "problem", subject, message: error.message, hint: error.hint }];
  }
}
