import { identityShape, scalarField } from "./event-fields.ts";
import type { Field, Shape, Table } from "./model.ts";
import { createEventTable } from "./table.ts";

const NULLABLE = true;

function builtIn(name: string, description: string, fields: readonly Field[]): Table {
  return createEventTable({ kind: "built-in", name, typeName: name, description, fields });
}

const supplyFields = [
  scalarField("sub_id", "Bytes32", "Which of the contract's assets it is."),
  scalarField("asset_id", "AssetId", "The SHA-256 of the contract's id and the sub id."),
  scalarField("amount", "U64", "How many coins."),
];

/** The tables that every indexer has. */
export const builtInTables: readonly Table[] = [
  builtIn("_Call", "A call to the contract.", [
    scalarField("caller", "ContractId", "The calling contract, or null for a script.", NULLABLE),
    scalarField("function", "String", "The function's name, or null where the chain does not keep it.", NULLABLE),
    scalarField("arguments", "Json", "The arguments, or null where the chain does not keep them.", NULLABLE),
    scalarField("result", "Json", "What the function returned, or null where its type is not known.", NULLABLE),
    scalarField("amount", "U64", "How many coins were sent with the call."),
    scalarField("asset_id", "AssetId", "The asset of those coins."),
  ]),
  builtIn("_Transfer", "Coins that the contract sent or received.", [
    scalarField("from", "ContractId", "The sending contract, or null for a script.", NULLABLE),
    { name: "to", shape: identityShape, nullable: false, description: "Who received them." },
    scalarField("amount", "U64", "How many coins."),
    scalarField("asset_id", "AssetId", "Their asset."),
  ]),
  builtIn("_Mint", "Coins that the contract minted.", supplyFields),
  builtIn("_Burn", "Coins that the contract burned.", supplyFields),
  builtIn("_MessageOut", "A message that the contract sent to the base layer.", [
    scalarField("recipient", "Address", "Its recipient on the base layer."),
    scalarField("amount", "U64", "How many coins of the base asset went with it."),
    scalarField("nonce", "Bytes32", "What makes it unique."),
    scalarField("data", "Bytes", "Its data."),
    scalarField("decoded", "Json", "Its data, where one of the ABI's message types fits.", NULLABLE),
  ]),
  builtIn(
    "_Failure",
    "A transaction that called the contract and failed. Nothing that it did has a row in any other table.",
    [
      scalarField("function", "String", "The function that was called, where the chain keeps its name.", NULLABLE),
      scalarField("reason", "String", "Why it failed, in words."),
      scalarField("code", "U64", "The revert code, if it reverted.", NULLABLE),
      scalarField("error", "Json", "The error value that was logged, if any.", NULLABLE),
    ],
  ),
  builtIn("_Undecoded", "A log that does not fit the ABI.", [
    scalarField("log_id", "U64", "The id that it was logged with."),
    scalarField("data", "Bytes", "Its bytes."),
    scalarField("reason", "String", "Why it does not fit, in words."),
  ]),
];

export const outgoingCallTable: Table = builtIn("_OutgoingCall", "A call that the contract made to any other.", [
  scalarField("to", "ContractId", "The contract that it called."),
  scalarField("amount", "U64", "How many coins it sent with the call."),
  scalarField("asset_id", "AssetId", "The asset of those coins."),
]);

function enumField(name: string, typeName: string, values: readonly string[], description: string): Field {
  return { name, shape: { kind: "enum", name: typeName, values }, nullable: false, description };
}

/** A contract has a handful of these, so they need no index. */
export const proxyEventTable: Table = {
  ...builtIn("_ProxyEvent", "What the SRC-14 proxy in front of the contract logged, unless the ABI has that type.", [
    enumField(
      "event",
      "_ProxyEventName",
      ["ProxyTargetSet", "ProxyOwnerSet"],
      "Whether its target or its owner was set.",
    ),
    scalarField("new_target", "ContractId", "The new implementation, for ProxyTargetSet.", NULLABLE),
    {
      name: "new_owner",
      shape: identityShape,
      nullable: true,
      description: "For ProxyOwnerSet, unless it now has none.",
    },
  ]),
  indexes: [],
};

function listField(name: string, typeName: string, description: string, fields: readonly Field[]): Field {
  const element: Shape = { kind: "object", name: typeName, fields };
  return { name, shape: { kind: "list", element, nullableElements: false }, nullable: false, description };
}

const coinFields = [
  scalarField("amount", "U64", "How many coins. Null for a contract.", NULLABLE),
  scalarField(
    "asset_id",
    "AssetId",
    "Their asset. Null for a contract, and for a message, which carries the base asset.",
    NULLABLE,
  ),
  scalarField("contract_id", "ContractId", "The contract, if it is one.", NULLABLE),
];

/** Handlers are given the same, in camel case. */
export const transactionFields: readonly Field[] = [
  enumField(
    "kind",
    "_TxKind",
    ["Script", "Create", "Mint", "Upgrade", "Upload", "Blob"],
    "Only a script runs contracts.",
  ),
  scalarField("succeeded", "Boolean", "Whether it took effect. One that failed still paid its fee."),
  scalarField("sender", "Address", "The owner of its first coin or message input.", NULLABLE),
  scalarField("fee", "U64", "What it paid in the base asset, with the tip."),
  scalarField("gas_used", "U64", "All the gas that it paid for."),
  listField("inputs", "_TxInput", "What it spent, and the contracts that it could use.", [
    enumField("kind", "_TxInputKind", ["Coin", "Contract", "Message"], "What it is."),
    scalarField("owner", "Address", "A coin's owner, or a message's recipient.", NULLABLE),
    ...coinFields,
    scalarField(
      "utxo_id",
      "Bytes",
      "A coin's id: the transaction that made it, and two bytes for the output.",
      NULLABLE,
    ),
    scalarField("sender", "Address", "A message's sender on the base layer.", NULLABLE),
    scalarField("nonce", "Bytes32", "What makes a message unique.", NULLABLE),
    scalarField("data", "Bytes", "A message's data.", NULLABLE),
  ]),
  listField("outputs", "_TxOutput", "What it left behind.", [
    enumField("kind", "_TxOutputKind", ["Coin", "Change", "Variable", "Contract", "ContractCreated"], "What it is."),
    scalarField("to", "Address", "Who received the coins.", NULLABLE),
    ...coinFields,
  ]),
];

export const transactionTable: Table = builtIn(
  "_Transaction",
  "A transaction in which the contract took part, whether or not it succeeded.",
  transactionFields,
);
