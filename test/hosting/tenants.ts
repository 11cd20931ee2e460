import { createManagementClient } from "@forc-index/sdk/management";
import { hashMessage, hexlify, Signer } from "fuels";
import { ledger, payment, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeChain } from "../replay/index.ts";
import { makeBundle } from "../support/service-client.ts";

export const paying = (height) => makeChain(range(1, height).map((amount) => [payment(amount)]));

/** A key of fuels' own, which signs as a browser's wallet does. */
export function makeWallet() {
  const privateKey = hexlify(Signer.generatePrivateKey());
  const signer = new Signer(privateKey);
  return { privateKey, address: signer.address.toB256(), sign: (text) => signer.sign(hashMessage(text)) };
}

/** A management client with its token, and a short way to deploy a ledger to `namespace/identifier`. */
export function clientWith(url, token) {
  const client = createManagementClient({ url, token });
  function deployLedger(name, contract) {
    const [namespace, identifier] = name.split("/");
    return client.deploy(
      { namespace, identifier },
      JSON.stringify(makeBundle(ledger(contract), { namespace, identifier })),
    );
  }
  return { ...client, token, deployLedger };
}

export async function signIn(url, wallet = makeWallet()) {
  const visitor = createManagementClient({ url });
  const { nonce, text } = await visitor.challenge(wallet.address);
  const { secret } = await visitor.signIn({ nonce, signature: wallet.sign(text) });
  return { ...clientWith(url, secret), address: wallet.address, wallet };
}

/** A service with open sign-up, over three blocks. It is closed when the test ends. */
export async function startHosted(hosting = {}) {
  const { node, platform } = await startService(paying(3), {
    api: { hosting: { signUp: "open", requestsPerSecond: 10_000, ...hosting } },
    worker: { quotas: hosting.quotas },
  });
  return { node, platform, url: platform.url, operator: clientWith(platform.url, platform.token) };
}

/** The HTTP status with which each call was refused, or "ok", sorted. */
export async function outcomes(calls) {
  return (await Promise.allSettled(calls)).map(({ reason }) => (reason ? reason.status : "ok")).sort();
}
