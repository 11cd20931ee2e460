import {
  type Abi,
  compileDecoder,
  compileLogDecoder,
  compileMemoryDecoder,
  type Decoder,
  type SwayType,
  type Value,
} from "@forc-index/abi";
import type { PlannedContract } from "@forc-index/project";
import type { TableBinding } from "@forc-index/schema";

/** One type of an ABI: how to decode it, and the table that it goes to, if any. */
export interface TypeReader extends Decoder {
  readonly type: SwayType;
  readonly binding: TableBinding | undefined;
}

export interface FunctionReader {
  readonly inputs: readonly (TypeReader & { readonly name: string })[];
  /** Null for each input. Its copies share one hidden class, and have even `__proto__` as a property of their own. */
  readonly blankArguments: Readonly<Record<string, Value>>;
  readonly output: TypeReader;
}

/** An ABI with its decoders compiled. */
export interface ContractReader {
  readonly plan: PlannedContract;
  readonly findPanic: Abi["findPanic"];
  readonly logs: ReadonlyMap<string, TypeReader>;
  /** A type that cannot be read from a message has no decoder. */
  readonly messages: ReadonlyMap<string, Pick<Decoder, "decode"> | undefined>;
  readonly functions: ReadonlyMap<string, FunctionReader>;
  /** Each type that some function returns, once. */
  readonly outputs: readonly TypeReader[];
}

function readerOf(type: SwayType, binding?: TableBinding): TypeReader {
  return { ...compileDecoder(type), type, binding };
}

export function compileContractReader(plan: PlannedContract): ContractReader {
  const { abi, bindings } = plan;
  const functions = new Map<string, FunctionReader>();
  for (const { name, inputs, output } of abi.functions) {
    const bound = bindings.functions.get(name);
    functions.set(name, {
      inputs: inputs.map((input, place) => ({ ...readerOf(input.type, bound?.inputs[place]), name: input.name })),
      blankArguments: Object.fromEntries(inputs.map((input) => [input.name, null])),
      output: readerOf(output, bound?.output),
    });
  }
  const outputs = new Map([...functions.values()].map(({ output }) => [JSON.stringify(output.type), output]));
  return {
    plan,
    findPanic: abi.findPanic,
    logs: new Map(
      [...abi.loggedTypes].map(([id, type]) => [
        id,
        { ...compileLogDecoder(type), type, binding: bindings.logs.get(id) },
      ]),
    ),
    messages: new Map([...abi.messageTypes].map(([id, type]) => [id, compileMemoryDecoder(type)])),
    functions,
    outputs: [...outputs.values()],
  };
}
