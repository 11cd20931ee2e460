import { resolve } from "node:path";
import { type Abi, formatType, parseAbi, type SwayType, whyUndecodable } from "@forc-index/abi";
import { suggest } from "@forc-index/errors";
import { type ResolvedContract, readAbiFile } from "@forc-index/project";
import type { Findings } from "../findings.ts";
import type { YamlValue } from "../yaml-value.ts";
import { type Config, type ConfiguredContract, toPath } from "./config.ts";
import type { EventType } from "./runtime/description.ts";

const RECEIPT_EVENTS = new Map<string, EventType>(
  Object.entries({ Mint: "mint", Burn: "burn", Transfer: "transfer", Call: "call" } as const),
);
const EVENT_TYPES: readonly EventType[] = ["logData", ...RECEIPT_EVENTS.values()];

export interface Event {
  readonly name: string;
  readonly place: string;
  readonly type: EventType;
  readonly log?: { readonly id: string; readonly type: SwayType };
}

export interface Contract extends Omit<ConfiguredContract, "abi" | "events"> {
  readonly abiPath: string;
  readonly abiJson: unknown;
  readonly events: readonly Event[];
}

function findLog(given: YamlValue, name: string, { loggedTypes }: Abi): Event["log"] {
  const logId = given.get("logId");
  const logs = [...loggedTypes].map(([id, type]) => ({ id, type, name: formatType(type).replace(/<.*/, "") }));
  const [log, other] = logs.filter((each) => (logId.isThere ? each.id === logId.text() : each.name === name));
  const meant = suggest(
    name,
    logs.map((each) => each.name),
  );
  if (!log && logId.isThere)
    return logId.refuse(`the ABI logs nothing with the id ${logId.text()}.`, "Copy one from its loggedTypes.");
  if (!log) return given.refuse(`the ABI logs no ${name}.`, meant ? `Did you mean ${meant}?` : "Give its logId.");
  if (other)
    return given.refuse(
      `the ABI logs several types called ${name}.`,
      `Give a logId, such as "${log.id}" or "${other.id}".`,
    );
  const reason = whyUndecodable(log.type);
  return reason ? given.refuse(`${name} cannot be decoded.`, reason) : log;
}

function readEvent(given: YamlValue, abi: Abi): Event | undefined {
  given.checkKeys(["name", "logId", "type"]);
  const name = given.get("name").requiredText();
  if (name === undefined) return undefined;
  if (!/^[A-Za-z_]\w*$/.test(name))
    return given.refuse(`"${name}" cannot be an event's name.`, "Use letters, digits and _.");
  const hasLogId = given.get("logId").isThere;
  const written = given.get("type").text() ?? (hasLogId ? undefined : RECEIPT_EVENTS.get(name)) ?? "logData";
  const type = EVENT_TYPES.find((each) => each.toLowerCase() === written.toLowerCase());
  if (!type)
    return given.get("type").refuse(`there is no type "${written}".`, `Choose from ${EVENT_TYPES.join(", ")}.`);
  if (type !== "logData")
    return hasLogId ? given.refuse(`a ${type} has no logId.`, "Remove it.") : { name, place: given.place, type };
  const log = findLog(given, name, abi);
  return log && { name, place: given.place, type, log };
}

export function readContracts({ folder, contracts }: Config, findings: Findings): Contract[] {
  const owners = new Map<string, string>();
  return contracts.flatMap(({ abi: given, events: listed, ...contract }) => {
    for (const address of contract.addresses) {
      if (owners.has(address))
        findings.refuse(contract.place, `${address} is also ${owners.get(address)}'s address.`, "Keep it in one.");
      owners.set(address, contract.name);
    }
    const path = given.requiredText();
    const file =
      path === undefined ? undefined : findings.attempt(given.place, () => readAbiFile(resolve(folder, toPath(path))));
    if (!file) return [];
    const abi = parseAbi(file.json);
    const events = listed.flatMap((each) => readEvent(each, abi) ?? []);
    for (const event of events.filter(({ name }, place) => events.findIndex((each) => each.name === name) < place))
      findings.refuse(event.place, `${contract.name} has the event ${event.name} twice.`, "Remove or rename one.");
    return { ...contract, abiPath: file.path, abiJson: file.json, events };
  });
}

/** Each contract, in order. With `wildcards`, each one's events from any address follow. */
export function toBundledContracts(
  contracts: readonly Contract[],
  { endBlock }: Config,
  wildcards: boolean,
): ResolvedContract[] {
  const named = contracts.map(({ name, abiJson: abi, abiPath, addresses: ids, startBlock }) => ({
    name,
    abi,
    abiPath,
    ids,
    startBlock,
    endBlock,
  }));
  const taken = new Set<string>();
  const anywhere = (wildcards ? contracts : []).flatMap(({ name, abiJson, abiPath, events, startBlock }) => {
    const ids = events.flatMap(({ log }) => (log && !taken.has(log.id) ? log.id : []));
    for (const id of ids) taken.add(id);
    const json = abiJson as { loggedTypes?: { logId: unknown }[] };
    const abi = {
      ...json,
      functions: [],
      loggedTypes: json.loggedTypes?.filter(({ logId }) => ids.includes(String(logId))),
    };
    return { name: `${name} anywhere`, abi, abiPath, ids: "*" as const, startBlock, endBlock };
  });
  return [...named, ...anywhere];
}
