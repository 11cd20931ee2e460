import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { UserError } from "@forc-index/errors";
import { isFile, type NewKeys, readTextFile, relativePath, showPath } from "@forc-index/project";
import { MAINNET, networksOf, parseConfig } from "./envio/config.ts";
import { readVariables } from "./envio/variables.ts";
import { Findings } from "./findings.ts";
import { translateManifest } from "./fuel-indexer-manifest.ts";
import { parseYaml } from "./yaml-value.ts";

/** What `create` makes of another indexer's file. */
export interface Import {
  readonly keys: NewKeys;
  /** What the project calls itself. */
  readonly name: string | undefined;
  /** Whether its handlers must be written anew. */
  readonly needsHandlers: boolean;
  readonly notes: readonly string[];
}

const isEnvioConfig = (text: string): boolean => /^["']?(ecosystem|networks|chains)["']?\s*:/m.test(text);
const isOriginalManifest = (text: string): boolean => /^["']?graphql_schema["']?\s*:/m.test(text);

/** The other indexer's file in a folder. Of several Envio configs, it is the one for mainnet. */
export function findProjectFile(folder: string): string | undefined {
  const files = readdirSync(folder)
    .filter((name) => /\.ya?ml$/i.test(name) && !/^(pnpm-|(docker-)?compose)/.test(name) && isFile(join(folder, name)))
    .map((name) => ({ name, text: readTextFile(join(folder, name)).text }))
    .filter(({ text }) => isEnvioConfig(text) || isOriginalManifest(text));
  const onMainnet = files.filter(({ text }) =>
    new RegExp(`^[^#]*\\bid:\\s*["']?${MAINNET}\\b`, "m").test(text.replace(/#.*/g, "")),
  );
  const candidates = onMainnet.length > 0 ? onMainnet : files;
  const chosen = candidates.length === 1 ? candidates[0] : candidates.find(({ name }) => /^config\.ya?ml$/i.test(name));
  if (chosen || files.length === 0) return chosen && join(folder, chosen.name);
  throw new UserError(
    `${showPath(folder)} has several projects: ${files.map(({ name }) => name).join(", ")}.`,
    "Choose one with --from.",
  );
}

/** `folder` is where Forc.toml goes. */
export function planImport(path: string, folder: string, network: string | undefined): Import {
  const findings = new Findings();
  const { text } = readTextFile(path);
  if (isOriginalManifest(text)) {
    const keys = translateManifest(parseYaml(path, text, findings), path, folder);
    findings.throwIfRefused();
    return { keys, name: keys.identifier as string, needsHandlers: true, notes: findings.warnings };
  }
  if (!isEnvioConfig(text))
    throw new UserError(
      `${showPath(path)} is neither an Envio config nor a manifest of the original Fuel indexer.`,
      "Check --from.",
    );
  // What else is wrong with it is for `build` to list.
  const root = parseConfig(path, readVariables(dirname(path)), findings);
  const ids = networksOf(root).map((each) => each.get("id").height());
  const picksMainnet = network === undefined && ids.length > 1 && ids.includes(MAINNET);
  return {
    keys: { envio: relativePath(folder, path), ...(picksMainnet && { network: "mainnet" }) },
    name: root.get("name").text(),
    needsHandlers: false,
    notes: picksMainnet
      ? [
          `${showPath(path)} has ${ids.length} networks, and this indexer follows mainnet. For another, change \`network\` in Forc.toml.`,
        ]
      : [],
  };
}
