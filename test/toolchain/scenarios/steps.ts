import { sendFailing } from "../support/fuel-node.ts";

/** Sends calls, and notes in `steps` each one's transaction and block under the name that it is given. */
export function createSteps(node) {
  const steps: Record<string, { id: string; height: number }> = {};

  /** Puts what has been submitted, as `{ name: id }`, in one block. */
  async function settle(submitted: Record<string, string>) {
    await node.include(...Object.values(submitted));
    for (const [name, id] of Object.entries(submitted)) {
      await (await node.provider.getTransactionResponse(id)).waitForResult();
      steps[name] = { id, height: (await node.provider.getBlockNumber()).toNumber() };
    }
  }

  return {
    steps,
    settle,
    async send(name, call) {
      await settle({ [name]: (await call.call()).transactionId });
    },
    async fail(name, call) {
      steps[name] = await sendFailing(node, call);
    },
  };
}
