import { realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { UserError } from "@forc-index/errors";
import { handlerLayout } from "@forc-index/handlers/api";
import { createScriptLoader } from "@forc-index/handlers/scripts";
import {
  BUNDLE_VERSION,
  type Build,
  type Bundle,
  bundleScript,
  type IndexerPlan,
  isFile,
  mistakeAt,
  type Project,
  parseBundle,
  planIndexer,
  type Script,
  serializeBundle,
  showPath,
} from "@forc-index/project";
import { Findings } from "../findings.ts";
import { readConfig } from "./config.ts";
import { readContracts, toBundledContracts } from "./contracts.ts";
import { type EnvioProject, printForBundle } from "./print-description.ts";
import { printEntities } from "./print-entities.ts";
import builds from "./runtime/script-builds.json" with { type: "json" };
import { readSchema } from "./schema.ts";
import {
  DOTENV_MODULES,
  ENVIO_MODULES,
  findHandlerFiles,
  findVariableNames,
  mayUseWildcards,
  readSources,
  refuseOutsideCalls,
} from "./sources.ts";
import { readVariables, variablesFile } from "./variables.ts";
import { writeModules } from "./write-modules.ts";

const loadScript = createScriptLoader(builds);

/** config.yaml says all of these. */
const CONFIG_KEYS = ["abi", "contract_id", "contracts", "start_block", "end_block", "entities", "handlers"] as const;
const ENTRY = "forc-index:entry";

function bundleHandlers(
  folder: string,
  handlerFiles: readonly string[],
  generated: string,
  plan: IndexerPlan,
  variables: object,
): Script {
  const [entry, module, dotenv] = ["entry.mjs", "generated.cjs", "dotenv.cjs"].map((name) =>
    join(realpathSync(folder), `forc-index-${name}`),
  ) as [string, string, string];
  const imports = handlerFiles.map((path) => `import ${JSON.stringify(path)};\n`).join("");
  const files = {
    [entry]: `${imports}import { $start } from "generated";\n$start();\n`,
    [module]: generated,
    [dotenv]: "exports.config = () => ({ parsed: {} });",
  };
  const overlay = { files, imports: { [`^${ENTRY}$`]: entry, [ENVIO_MODULES]: module, [DOTENV_MODULES]: dotenv } };
  try {
    return bundleScript({
      folder,
      entry: ENTRY,
      layout: handlerLayout(plan),
      overlay,
      define: { "process.env": JSON.stringify(variables) },
    });
  } catch (error) {
    if (!(error instanceof UserError && error.hint)) throw error;
    throw new UserError(
      error.message,
      "Install the project's packages. Of Node's own modules, handlers have only buffer, crypto and util.",
    );
  }
}

/** Translates the Envio project that a manifest names into an ordinary bundle. All that cannot be run is refused together. */
export async function buildEnvioProject(project: Project): Promise<Build> {
  const { namespace, identifier, settings } = project;
  const { value: path, place } = settings.envio as NonNullable<typeof settings.envio>;
  if (!isFile(path))
    throw mistakeAt(place, `envio names ${showPath(path)}, which is not a file.`, "Name the project's config.yaml.");
  for (const key of CONFIG_KEYS) {
    const setting = settings[key];
    if (setting)
      throw mistakeAt(setting.place, `${key} cannot be used with envio.`, `Remove it: ${showPath(path)} says that.`);
  }
  const findings = new Findings();
  const variables = readVariables(dirname(path));
  const config = readConfig(path, settings.network?.value, variables, findings);
  if (!config) return findings.throwIfRefused() as never;
  const contracts = readContracts(config, findings);
  const schema = readSchema(config.schemaPath, findings);
  const { entities, indexes } = printEntities(schema, config, findings);
  const handlerFiles = findHandlerFiles(config);
  const sources = findings.attempt(undefined, () => readSources(handlerFiles)) ?? [];
  for (const source of sources) refuseOutsideCalls(source, findings);
  findings.throwIfRefused();

  const envio: EnvioProject = { config, contracts, schema, wildcards: sources.some(mayUseWildcards) };
  const bundled = toBundledContracts(contracts, config, envio.wildcards);
  const hasCalls = contracts.some(({ events }) => events.some(({ type }) => type === "call"));
  const draft: Bundle = {
    version: BUNDLE_VERSION,
    namespace,
    identifier,
    network: settings.network?.value,
    deployedOn: { chainId: String(config.chainId) },
    contracts: bundled.map(({ abiPath: _, ...contract }) => contract),
    indexes: [...new Set([...(settings.indexes?.value ?? []), ...indexes])],
    tables: [...new Set(settings.tables?.value)].sort(),
    transactions: settings.transactions?.value || undefined,
    outgoingCalls: settings.outgoing_calls?.value || hasCalls || undefined,
    private: settings.private?.value || undefined,
    entities,
    entitiesKeepNames: true,
  };
  const plan = findings.attempt(showPath(path), () => planIndexer(parseBundle(draft)));
  const description = plan && printForBundle(envio, plan, findings);
  findings.throwIfRefused();
  writeModules(envio, handlerFiles, await loadScript("envio-test-helpers"));

  const used = [...new Set(sources.flatMap(findVariableNames))].filter((name) => variables[name] !== undefined).sort();
  if (used.length > 0)
    findings.warn(
      showPath(path),
      `the handlers read ${used.join(", ")}. Their values go into the bundle, which the service stores.`,
    );
  const generated = `${await loadScript("envio-adapter")}
const generated = adapter.connect(require("forc-index/generated"), ${description});
module.exports = generated;`;
  const script = bundleHandlers(
    config.folder,
    handlerFiles,
    generated,
    plan as IndexerPlan,
    Object.fromEntries(used.map((name) => [name, variables[name]])),
  );
  const handlers = { code: script.code, sourceMap: script.sourceMap };
  const bundle = parseBundle({ ...draft, handlers });
  return {
    project,
    bundle,
    serialized: serializeBundle(bundle),
    plan: { ...(plan as IndexerPlan), handlers },
    contracts: bundled,
    missingId: undefined,
    warnings: [...new Set(findings.warnings), ...script.warnings],
    handlerFiles: [path, config.schemaPath, variablesFile(config.folder), ...script.inputs],
  };
}
