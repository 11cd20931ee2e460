import { UserError } from "@forc-index/errors";

/** The part of fuels' `FuelConnector` that signing in needs. */
export interface Wallet {
  readonly name: string;
  connect(): Promise<boolean>;
  currentAccount(): Promise<string | null>;
  signMessage(address: string, message: string): Promise<string>;
}

/** The browser extensions that put nothing in the page, and answer its messages instead. */
const EXTENSIONS = ["Fuel Wallet", "Fuelet Wallet"];
const PING_TIMEOUT_MS = 2000;
const APPROVAL_TIMEOUT_MS = 300_000;

/** JSON-RPC to an extension's content script, in messages to this window. */
function ask<Result>(connectorName: string, method: string, params = {}, ms = APPROVAL_TIMEOUT_MS): Promise<Result> {
  const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      removeEventListener("message", listen);
      reject(new UserError(`${connectorName} did not answer.`, "Unlock it and try again."));
    }, ms);
    function listen({ origin, data }: MessageEvent): void {
      if (origin !== location.origin || data?.type !== "response" || data.response?.id !== id) return;
      clearTimeout(timer);
      removeEventListener("message", listen);
      const { error, result } = data.response;
      if (error) reject(new UserError(`${connectorName} refused: ${error.message}`));
      else resolve(result);
    }
    addEventListener("message", listen);
    const request = { jsonrpc: "2.0", id, method, params };
    postMessage({ type: "request", target: "FuelContentScript", connectorName, request }, location.origin);
  });
}

function extensionWallet(name: string): Wallet {
  return {
    name,
    connect: () => ask(name, "connect"),
    currentAccount: () => ask(name, "currentAccount"),
    signMessage: (address, message) => ask(name, "signMessage", { address, message }),
  };
}

/** Reports each wallet that announces itself or answers a ping, until the returned function is called. */
export function findWallets(onFound: (wallet: Wallet) => void): () => void {
  const watching = new AbortController();
  const { signal } = watching;
  function ping(): void {
    for (const name of EXTENSIONS) {
      ask(name, "ping", {}, PING_TIMEOUT_MS).then(
        () => signal.aborted || onFound(extensionWallet(name)),
        () => {},
      );
    }
  }
  function onAnnounced(event: Event): void {
    const wallet = (event as CustomEvent<Wallet | undefined>).detail;
    if (typeof wallet?.signMessage === "function") onFound(wallet);
  }
  addEventListener("FuelConnector", onAnnounced, { signal });
  // An extension that starts after the page says so.
  addEventListener("message", ({ data }) => data?.target === "FuelConnectorScript" && data.type === "event" && ping(), {
    signal,
  });
  ping();
  return () => watching.abort();
}
