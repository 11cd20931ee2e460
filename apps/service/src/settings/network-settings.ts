import { statSync } from "node:fs";
import { openHistoryPlace } from "@forc-index/archive/history";
import { DEFAULT_NODE, parseNodeUrl, parseRpcUrl } from "@forc-index/chain";
import { isLocalUrl } from "@forc-index/chain/local-host";
import { UserError } from "@forc-index/errors";
import type { NetworkSettings } from "@forc-index/worker/follower";

function isLocalNode(url: string): boolean {
  return isLocalUrl(parseNodeUrl(url).url.origin);
}

function splitName(flag: string): { name: string | undefined; url: string } {
  const [, name, url] = /^([^=:/?]*)=(.*)$/s.exec(flag) ?? [];
  if (name !== undefined && !/^[a-z][a-z0-9_-]{0,30}$/.test(name)) {
    throw new UserError(
      `"${name}" is not a valid name for a network.`,
      'Use 1 to 31 of a-z, 0-9, "-" and "_", starting with a letter.',
    );
  }
  return { name, url: url ?? flag };
}

function guessName(url: string): string {
  if (isLocalNode(url)) return "local";
  return /\b(mainnet|testnet|devnet)\b/.exec(parseNodeUrl(url).url.hostname)?.[1] ?? "default";
}

/** A host may be down for a while, but a folder that is not there is a mistake. */
function checkHistoryPlace(place: string): void {
  const { name, isFolder } = openHistoryPlace(place);
  if (isFolder && !(place && statSync(name, { throwIfNoEntry: false })?.isDirectory())) {
    throw new UserError(
      `--history names "${place}", which is no folder.`,
      "Give the folder that `forc index history export` writes, or a URL that starts with https://.",
    );
  }
}

/** From `[NAME=]URL` flags. URLs with the same name stand in for each other. */
export function parseNetworks(
  flags: Record<"nodes" | "rpcs" | "hyperFuels" | "histories", readonly string[]>,
): NetworkSettings[] {
  const { nodes, rpcs, hyperFuels, histories } = flags;
  const networks = new Map<string, NetworkSettings>();
  for (const flag of nodes.length > 0 ? nodes : [DEFAULT_NODE]) {
    const { url, name = guessName(url) } = splitName(flag);
    parseNodeUrl(url);
    networks.set(name, { name, urls: [...(networks.get(name)?.urls ?? []), url] });
  }
  function addSource(option: string, key: "rpcUrl" | "hyperFuelUrl" | "historyPlace", flag: string): string {
    const { url, name } = splitName(flag);
    const network = name === undefined && networks.size === 1 ? [...networks.values()][0] : networks.get(name ?? "");
    if (!network) {
      throw new UserError(
        `${option} does not name a network that --fuel-node does.`,
        `Start it with NAME=, and one of: ${[...networks.keys()].join(", ")}.`,
      );
    }
    // Of several --hyperfuel, the last has always counted.
    if (key !== "hyperFuelUrl" && network[key]) {
      throw new UserError(`${option} is given twice for network "${network.name}".`, "Give each network one.");
    }
    networks.set(network.name, { ...network, [key]: url });
    return url;
  }
  for (const flag of rpcs) parseRpcUrl(addSource("--fuel-rpc", "rpcUrl", flag));
  for (const flag of hyperFuels) addSource("--hyperfuel", "hyperFuelUrl", flag);
  for (const flag of histories) checkHistoryPlace(addSource("--history", "historyPlace", flag));
  return [...networks.values()];
}
