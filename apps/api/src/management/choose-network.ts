import { UserError } from "@forc-index/errors";
import type { Bundle } from "@forc-index/project";
import type { KnownNetwork } from "@forc-index/store";

/** The network that a bundle names, else the one that its contract was deployed on, else the service's first. */
export function chooseNetwork({ network, deployedOn }: Bundle, networks: readonly KnownNetwork[]): string {
  const [first] = networks;
  if (!first)
    throw new UserError("This service follows no network yet.", "Start a worker with --fuel-node, then deploy again.");
  const choices = `Set \`network\` in Forc.toml to one of: ${networks.map(({ name }) => name).join(", ")}.`;
  if (network !== undefined) {
    if (networks.some(({ name }) => name === network)) return network;
    throw new UserError(`This service does not follow a network called "${network}".`, choices);
  }

  const { chainId, origin } = deployedOn ?? {};
  const sameHost = (known: string): boolean =>
    known.replace("//localhost", "//127.0.0.1") === origin?.replace("//localhost", "//127.0.0.1");
  // Testnet and local nodes share chain id 0, so the address is the better sign. A node that has not answered may be any.
  const chosen =
    networks.find(({ origins }) => origins.some(sameHost)) ??
    networks.find(({ fuelChainId }) => chainId === undefined || fuelChainId === chainId) ??
    networks.find(({ fuelChainId }) => fuelChainId === null);
  if (chosen) return chosen.name;
  throw new UserError(`The contract was deployed on chain ${chainId}, which this service does not follow.`, choices);
}
