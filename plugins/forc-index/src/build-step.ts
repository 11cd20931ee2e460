import { printApiSchema, printCachePolicies, printClient, printScalarTypes } from "@forc-index/graphql/client-types";
import { handlerLayout, printHandlerTypes } from "@forc-index/handlers/api";
import { type Build, bundleDigest, showPath, TYPES_FILE, writeOutput, writeSchema } from "@forc-index/project";
import { describeIds } from "./describe-indexer.ts";
import { counted, formatNumber, printStatus, printWarning } from "./output.ts";
import { showName } from "./targets.ts";

export interface BuildReport {
  readonly namespace: string;
  readonly identifier: string;
  readonly digest: string;
  readonly contracts: readonly object[];
  readonly tables: readonly string[];
  readonly files: { readonly schema: string; readonly client: string; readonly bundle: string };
}

export function writeHandlerTypes({ project, plan }: Build): void {
  if (plan.handlers && !project.settings.envio)
    writeOutput(project, TYPES_FILE, printHandlerTypes(handlerLayout(plan)));
}

export async function writeApiSchema({ project, plan }: Build): Promise<string> {
  return writeSchema(project, await printApiSchema(plan.model));
}

/** Says what a build holds, and writes its files. */
export async function finishBuild(build: Build): Promise<BuildReport> {
  const { project, bundle, plan, serialized } = build;
  const { namespace, identifier } = project;
  printStatus("Building", `${showName(project)} (${showPath(project.manifest.path)})`);
  for (const contract of build.contracts) printStatus("Contract", describeContract(contract));
  for (const warning of build.warnings) printWarning(warning);
  const files = {
    schema: await writeApiSchema(build),
    client: writeOutput(project, "client.ts", printClient(plan.model)),
    bundle: writeOutput(project, "bundle.json", serialized),
  };
  writeOutput(project, "cache-policies.ts", printCachePolicies(plan.model));
  writeOutput(project, "scalars.json", printScalarTypes());
  writeHandlerTypes(build);
  const ownTables = plan.model.tables.filter(({ kind }) => kind !== "built-in").length;
  const builtIn = plan.model.tables.length - ownTables;
  printStatus("Generated", `${showPath(files.schema)} (${counted(ownTables, "table")} and ${builtIn} built in)`);
  return {
    namespace,
    identifier,
    digest: bundleDigest(bundle),
    contracts: build.contracts.map(({ abi: _, ...contract }) => contract),
    tables: plan.model.tables.map(({ name }) => name),
    files,
  };
}

function describeContract({ name, ids, startBlock, endBlock, abiPath }: Build["contracts"][number]): string {
  if (!abiPath) return `none: only handlers, from block ${formatNumber(startBlock)}`;
  if (ids.length === 0) return `${name}, no id (${showPath(abiPath)})`;
  const where = describeIds(ids);
  const end = endBlock === undefined ? "" : ` to ${formatNumber(endBlock)}`;
  return `${name} at ${where}\nfrom block ${formatNumber(startBlock)}${end} (${showPath(abiPath)})`;
}
