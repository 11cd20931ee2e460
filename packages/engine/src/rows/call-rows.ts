import { DecodeError, tryDecode, type Value, type ValueRecord } from "@forc-index/abi";
import type { TableBinding } from "@forc-index/schema";
import type { CallFrame } from "./call-frames.ts";
import type { ContractReader, FunctionReader, TypeReader } from "./contract-reader.ts";
import type { Row, TableNames } from "./row.ts";

interface Decoded {
  readonly reader: TypeReader;
  readonly value: Value;
}

/** All of them or none. Like the contract, we ignore whatever follows the last. */
function decodeArguments({ inputs, blankArguments }: FunctionReader, data: Uint8Array): ValueRecord | undefined {
  const record = { ...blankArguments };
  let offset = 0;
  try {
    for (const { name, decodePrefix } of inputs) {
      const { value, end } = decodePrefix(data, offset);
      record[name] = value;
      offset = end;
    }
    return record;
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}

/** The one type among the candidates that the bytes fit. With two there is no telling. */
function decodeResult(candidates: readonly TypeReader[], data: Uint8Array): Decoded | undefined {
  let found: Decoded | undefined;
  for (const reader of candidates) {
    const value = tryDecode(reader, data);
    if (value instanceof DecodeError) continue;
    if (found) return undefined;
    found = { reader, value };
  }
  return found;
}

/** The `_Call` row, and one for each struct with a table that went in or came out. */
export function callRows({ call, end }: CallFrame, contract: ContractReader | undefined, tables: TableNames): Row[] {
  const { to: contractId, functionName, argumentData } = call;
  const known = functionName === null ? undefined : contract?.functions.get(functionName);
  const inputs = known && argumentData ? decodeArguments(known, argumentData) : undefined;
  // A name that the ABI lacks, such as a proxy's own function, rules all of its types out.
  const candidates = known ? [known.output] : functionName === null ? (contract?.outputs ?? []) : [];
  const result = end?.type === "RETURN_DATA" ? decodeResult(candidates, end.data) : undefined;

  const rows: Row[] = [
    {
      table: "_Call",
      contractId,
      receiptIndex: call.index,
      fields: {
        caller: call.contractId,
        function: functionName,
        arguments: inputs ?? null,
        result: result && result.reader.type.kind !== "unit" ? result.value : null,
        amount: call.amount,
        asset_id: call.assetId,
      },
    },
  ];
  function addStruct(
    binding: TableBinding,
    value: Value,
    place: Pick<Row, "receiptIndex" | "source" | "ordinal">,
  ): void {
    const { table, isOnRequest } = binding;
    if (isOnRequest && !tables.hasRequests) return;
    rows.push({ table: table.name, contractId, fields: binding.toFields(value), isOnRequest, ...place });
  }
  known?.inputs.forEach(({ name, binding }, ordinal) => {
    if (!binding || !inputs) return;
    addStruct(binding, inputs[name] as Value, { receiptIndex: call.index, source: "ARGUMENT", ordinal });
  });
  if (result?.reader.binding && end) {
    addStruct(result.reader.binding, result.value, { receiptIndex: end.index, source: "RETURN" });
  }
  return rows;
}
