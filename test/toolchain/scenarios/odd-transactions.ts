/** `ret $one`, so it lets anyone spend. */
const ALWAYS_TRUE = "0x24040000";
const NO_ARGUMENTS = {
  programType: "predicate",
  specVersion: "1",
  encodingVersion: "1",
  concreteTypes: [{ type: "bool", concreteTypeId: "b760f44fa5965c2474a3b471467a22c43185152129295af588b022ae50b50903" }],
  metadataTypes: [],
  functions: [{ name: "main", inputs: [], output: "b760f44fa5965c2474a3b471467a22c43185152129295af588b022ae50b50903" }],
  loggedTypes: [],
  messagesTypes: [],
  configurables: [],
};

const HOLDER_KEY = `0x${"11".repeat(32)}`;

export async function stateWithMessage() {
  const [{ Wallet }, { TestMessage }] = await Promise.all([import("fuels"), import("fuels/test-utils")]);
  return {
    messages: [new TestMessage({ amount: 1_000_000 }).toChainMessage(Wallet.fromPrivateKey(HOLDER_KEY).address)],
  };
}

/**
 * Sends what goes into a transaction's id in other ways than a contract call does, and gives the ids. The node needs
 * `manualBlocks`, and `stateWithMessage`.
 */
export async function sendOddTransactions(node) {
  const { Predicate, ScriptTransactionRequest, Wallet } = await import("fuels");
  const [owner, holder] = [node.wallets[0], Wallet.fromPrivateKey(HOLDER_KEY, node.provider)];
  const assetId = await node.provider.getBaseAssetId();
  async function settle(sending) {
    const response = await sending;
    await node.include(response.id);
    await response.waitForResult();
    return response.id;
  }
  const predicate = new Predicate({ bytecode: ALWAYS_TRUE, abi: NO_ARGUMENTS, provider: node.provider });
  const policies = await settle(
    owner.transfer(predicate.address, 1_000_000, assetId, {
      tip: 3,
      maturity: 1,
      expiration: 100_000,
      witnessLimit: 5000,
    }),
  );
  const fromPredicate = await settle(predicate.transfer(owner.address, 5, assetId));

  const request = new ScriptTransactionRequest({ gasLimit: 1000, maxFee: 100_000 });
  request.addMessageInput({ ...(await holder.getMessages()).messages[0], assetId });
  request.addChangeOutput(holder.address, assetId);
  return {
    policies,
    fromPredicate,
    fromMessage: await settle(holder.sendTransaction(request, { estimateTxDependencies: false })),
  };
}
