import { identityShape, scalarField } from "./event-fields.ts";
import type { Field, Table } from "./model.ts";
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
  builtIn("_Failure", "A transaction that called the contract and failed. It has no row in any other table.", [
    scalarField("function", "String", "The function that was called, where the chain keeps its name.", NULLABLE),
    scalarField("reason", "String", "Why it failed, in words."),
    scalarField("code", "U64", "The revert code, if it reverted.", NULLABLE),
    scalarField("error", "Json", "The error value that was logged, if any.", NULLABLE),
  ]),
  builtIn("_Undecoded", "A log that does not fit the ABI.", [
    scalarField("log_id", "U64", "The id that it was logged with."),
    scalarField("data", "Bytes", "Its bytes."),
    scalarField("reason", "String", "Why it does not fit, in words."),
  ]),
];
