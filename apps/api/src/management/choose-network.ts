import { isLocalUrl, isSameServer } from "@forc-index/chain/local-host";
import { UserError } from "@forc-index/errors";
import type { Bundle } from "@forc-index/project";
import type { KnownNetwork } from "@forc-index/registry";

/** The network that a bundle names, else the one that its contract was deployed on, else the service's first. */
export function chooseNetwork(
  { network, deployedOn }: Pick<Bundle, "network" | "deployedOn">,
  networks: readonly KnownNetwork[],
): string {
  const [first] = networks;
  if (!first)
    throw new UserError("This service follows no network yet.", "Start a worker with --fuel-node, then deploy again.");
  const choices = `Set \`network\` in Forc.toml to one of: ${networks.map(({ name }) => name).join(", ")}.`;
  if (network !== undefined) {
    if (networks.some(({ name }) => name === network)) return network;
    throw new UserError(`This service does not follow a network called "${network}".`, choices);
  }

  const { chainId, origin } = deployedOn ?? {};
  const atOrigin = networks.find(({ origins }) => origin && origins.some((known) => isSameServer(known, origin)));
  if (atOrigin) return atOrigin.name;
  // Testnet and local nodes share chain id 0, so a contract on a local node can only be on a local network.
  const candidates = networks.filter(
    ({ name, origins }) => !origin || !isLocalUrl(origin) || name === "local" || origins.some(isLocalUrl),
  );
  const chosen =
    candidates.find(({ fuelChainId }) => chainId === undefined || fuelChainId === chainId) ??
    // A node that has not answered yet may be on any chain.
    candidates.find(({ fuelChainId }) => fuelChainId === null);
  if (chosen) return chosen.name;
  const where = [chainId && `on chain ${chainId}`, origin && `at ${origin}`].filter(Boolean).join(" ");
  throw new UserError(`The contract was deployed ${where}, which this service does not follow.`, choices);
}
