import { join } from "node:path";
import { UserError } from "@forc-index/errors";
import { showPath } from "../files/text-file.ts";
import type { Project } from "../manifest/project.ts";
import { readContractId } from "../manifest/values.ts";
import {
  couldBeOn,
  type DeploymentRecord,
  findLatest,
  networkOf,
  readDeploymentRecords,
} from "./deployment-records.ts";
import { findFuelsDeployment } from "./fuels-deployment.ts";

const ADD_ID = 'add `contract_id = "0x…"` to [project.metadata.index]';

/** Where the package's own contract is. */
export interface Deployment {
  /** Empty if it is not known. */
  readonly ids: readonly string[] | "*";
  /** The file that the ids came from. */
  readonly source: string;
  /** The record that tells the network, if `forc deploy` made one. */
  readonly record?: DeploymentRecord;
  /** The package's records that may be of that network. */
  readonly records: readonly DeploymentRecord[];
  readonly isProxy?: boolean;
  /** Why `ids` is empty. */
  readonly missing?: UserError;
}

export function findDeployment(project: Project, warn: (text: string) => void): Deployment {
  const network = project.settings.network?.value;
  const everyRecord = readDeploymentRecords(join(project.folder, "out"), project.name);
  const records = everyRecord.filter((record) => couldBeOn(record, network));
  const given = project.settings.contract_id;
  const proxyEnabled = project.manifest.get("proxy", "enabled") === true;
  const proxy = proxyEnabled ? readProxyAddress(project) : undefined;
  const source = given?.place.file.path ?? project.manifest.path;
  const unknown = (cause: string, hint: string): Deployment => ({
    ids: [],
    source,
    records,
    missing: new UserError(`${project.name} has no contract id: ${cause}.`, hint),
  });
  const latest = (): DeploymentRecord | undefined => {
    const record = findLatest(records);
    const networks = [...new Set(records.map(networkOf))];
    if (record && networks.length > 1) {
      warn(
        `${project.name} has been deployed to ${networks.join(" and ")}. Using the last, ${networkOf(record)}. ` +
          `To choose, set ${network ? "contract_id" : "network or contract_id"} in [project.metadata.index].`,
      );
    }
    return record;
  };

  const ids = given?.value ?? (proxy && [proxy]);
  if (ids === "*") return { ids, source, records };
  if (ids) {
    const isProxy = proxy !== undefined && ids.includes(proxy);
    const record = findLatest(records.filter(({ contractId }) => ids.includes(contractId)));
    if (proxy && !isProxy && record) {
      warn(`contract_id names an implementation, but calls through the proxy are logged under its id, ${proxy}.`);
    }
    // A proxy has no record, but it is on the same network as its implementations.
    return { ids, source, records, isProxy, record: record ?? (isProxy ? latest() : undefined) };
  }
  if (proxyEnabled) return unknown("[proxy] is enabled but has no address yet", `Run \`forc deploy\`, or ${ADD_ID}.`);

  const fuels = findFuelsDeployment(project);
  // `fuels deploy` does not say where it deployed, and is mostly used on a local node.
  const forcWins = (record: DeploymentRecord): boolean =>
    !fuels || record.modifiedAt >= fuels.modifiedAt || (network !== undefined && network === networkOf(record));
  const record = records.some(forcWins) ? latest() : undefined;
  if (record) return { ids: [record.contractId], source: record.path, record, records };
  if (fuels) return { ids: [fuels.contractId], source: fuels.path, records };
  if (everyRecord.length === 0) {
    const folder = showPath(join(project.folder, "out", "deployments"));
    return unknown(`there is no record of a deployment in ${folder}`, `Run \`forc deploy\`, or ${ADD_ID}.`);
  }
  return unknown(
    `network is "${network}", but it has only been deployed to ${[...new Set(everyRecord.map(networkOf))].join(" and ")}`,
    `Run \`forc deploy\` against ${network}, or ${ADD_ID}.`,
  );
}

function readProxyAddress({ manifest }: Project): string | undefined {
  const keys = ["proxy", "address"];
  const address = manifest.get(...keys);
  return address === undefined ? undefined : readContractId(address, { file: manifest, keys });
}
