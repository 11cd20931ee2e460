import { DEFAULT_NODE, parseNodeUrl } from "@forc-index/chain";
import { isLocalUrl } from "@forc-index/chain/local-host";
import { UserError } from "@forc-index/errors";

export interface NetworkSettings {
  readonly name: string;
  /** The first is asked first, and the others when it fails. */
  readonly urls: readonly string[];
  readonly hyperFuelUrl?: string;
}

export function isLocalNode(url: string): boolean {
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

/** From `[NAME=]URL` flags. URLs with the same name stand in for each other. */
export function parseNetworks(nodes: readonly string[], hyperFuels: readonly string[]): NetworkSettings[] {
  const networks = new Map<string, NetworkSettings>();
  for (const flag of nodes.length > 0 ? nodes : [DEFAULT_NODE]) {
    const { url, name = guessName(url) } = splitName(flag);
    parseNodeUrl(url);
    networks.set(name, { name, urls: [...(networks.get(name)?.urls ?? []), url] });
  }
  for (const flag of hyperFuels) {
    const { url, name } = splitName(flag);
    const network = name === undefined && networks.size === 1 ? [...networks.values()][0] : networks.get(name ?? "");
    if (!network) {
      throw new UserError(
        "--hyperfuel does not name a network that --fuel-node does.",
        `Write it as NAME=URL, with one of: ${[...networks.keys()].join(", ")}.`,
      );
    }
    networks.set(network.name, { ...network, hyperFuelUrl: url });
  }
  return [...networks.values()];
}
