import { createNodeClient } from "./node-client.ts";
import { nodeSettings } from "./node-settings.ts";

/** Gives those of some contract ids that the chain does not have. @throws SourceFailure if no node answers. */
export type FindMissingContracts = (ids: readonly string[], signal: AbortSignal) => Promise<string[]>;

export function createContractFinder(urls: readonly string[]): FindMissingContracts {
  const settings = nodeSettings({});
  const clients = urls.map((url) => createNodeClient(url, settings));
  return async (ids, signal) => {
    const query = `{ ${ids.map((id, place) => `c${place}: contract(id: ${JSON.stringify(id)}) { id }`).join(" ")} }`;
    for (let place = 0; ; place++) {
      try {
        const data = await clients[place]?.query({ query }, { signal, timeoutMs: settings.timeoutMs });
        return ids.filter((_, each) => data?.[`c${each}`] === null);
      } catch (error) {
        if (place + 1 >= clients.length) throw error;
      }
    }
  };
}
