import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Writes one run's ids and upgrade height into the manifests of examples/exchange, or of a copy. */
export function pointManifestAt(folder, { contracts, upgradeHeight }) {
  const path = join(folder, "current/Forc.toml");
  // In the manifest's order: the section, the first version's entry, the factory's.
  const ids = [contracts.exchange, contracts.exchange, contracts.factory];
  const text = readFileSync(path, "utf8")
    .replace(/^contract_id = .*/gm, () => `contract_id = "${ids.shift()}"`)
    .replace(/^end_block = .*/m, `end_block = ${upgradeHeight - 1}`);
  writeFileSync(path, text);
  const factory = join(folder, "factory/Forc.toml");
  writeFileSync(
    factory,
    readFileSync(factory, "utf8").replace(/^contract_id = .*/m, `contract_id = "${contracts.factory}"`),
  );
}
