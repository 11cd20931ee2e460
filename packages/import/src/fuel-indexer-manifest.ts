import { dirname, resolve } from "node:path";
import { foldersAbove, isFile, type NewKeys, relativePath } from "@forc-index/project";
import type { YamlValue } from "./yaml-value.ts";

const KEYS = ["namespace", "identifier", "abi", "contract_id", "graphql_schema", "start_block", "end_block"];
const IDLE_KEYS = ["module", "fuel_client", "resumable", "metrics"];

/** Our keys for a manifest of the original Fuel indexer, with paths that start at `folder`. */
export function translateManifest(root: YamlValue, path: string, folder: string): NewKeys {
  root.checkKeys(KEYS, IDLE_KEYS);
  /** Its paths start wherever the service was run, which was mostly the repository's root. */
  function findFile(given: YamlValue): string | undefined {
    const written = given.text()?.replaceAll("\\", "/");
    if (written === undefined) return undefined;
    const candidates = foldersAbove(dirname(path)).map((above) => resolve(above, written));
    // An ABI may be yet to be built, in a package that is there.
    const found = candidates.find(isFile) ?? candidates.find((each) => isFile(resolve(each, "../../../Forc.toml")));
    return found
      ? relativePath(folder, found)
      : given.refuse(`there is no file ${written}, from here or any folder above.`, "Correct the path.");
  }
  const abi = findFile(root.get("abi"));
  const ids = root.get("contract_id").contractIds();
  const keys = {
    namespace: root.get("namespace").requiredText()?.toLowerCase(),
    identifier: root.get("identifier").requiredText()?.toLowerCase(),
    abi,
    // With no id, it took every contract's logs.
    contract_id: ids.length > 1 ? ids : (ids[0] ?? (abi && "*")),
    start_block: root.get("start_block").height(),
    end_block: root.get("end_block").height(),
    entities: findFile(root.get("graphql_schema")),
  };
  return Object.fromEntries(Object.entries(keys).filter(([, value]) => value !== undefined)) as NewKeys;
}
