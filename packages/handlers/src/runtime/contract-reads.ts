import { checkValue } from "@forc-index/schema/values";
import { checkScalar } from "./check-scalar.ts";
import { convertValue } from "./codecs.ts";
import { MAX_READS_PER_EVENT } from "./limits.ts";
import type { ContractLayout, FunctionLayout, ReadAnswer, ReadKey } from "./protocol.ts";
import { limitArguments } from "./strictness.ts";

/** One run of a preprocessor. A read that has no answer yet is noted in `missing`, and never settles. */
export interface Reading {
  readonly height: number;
  readonly answers: ReadonlyMap<ReadKey, ReadAnswer>;
  readonly missing: ReadKey[];
  count: number;
}

type Call = (reading: Reading, id: string, inputs: readonly unknown[]) => Promise<unknown>;

function compileCall(contract: string, { name, inputs, output }: FunctionLayout): Call {
  const encoders = inputs.map((input) => {
    const check = checkValue(input.shape, input.nullable, `The argument ${input.name} of ${name}`, checkScalar);
    const flatten = convertValue(input.shape, "flatten");
    return (value: unknown): unknown => flatten(check(value));
  });
  const revive = convertValue(output.shape, "revive", `The result of ${name}`);
  return (reading, id, given) => {
    if (++reading.count > MAX_READS_PER_EVENT) {
      throw new RangeError(`A preprocessor made more than ${MAX_READS_PER_EVENT} calls for one event.`);
    }
    const values = encoders.map((encode, place) => encode(given[place]));
    const key = JSON.stringify({ contract, id, function: name, arguments: values, height: reading.height });
    const answer = reading.answers.get(key);
    if (answer)
      return "error" in answer ? Promise.reject(new Error(answer.error)) : Promise.resolve(revive(answer.value));
    reading.missing.push(key);
    return new Promise(() => {});
  };
}

/** Makes a preprocessor's `read`, as in `read.pool(id).reserves()`. */
export function createContractReads(contracts: readonly ContractLayout[]): (reading: Reading) => object {
  const checkId = checkScalar("ContractId", "A contract's id");
  const calls = new Map<FunctionLayout, Call>();
  const at = (reading: Reading, { name, functions }: ContractLayout, id: string): object =>
    Object.fromEntries(
      functions.map((each) => [
        each.name,
        limitArguments(each.name, each.inputs.length, (...inputs: unknown[]): Promise<unknown> => {
          if (!calls.has(each)) calls.set(each, compileCall(name, each));
          return (calls.get(each) as Call)(reading, id, inputs);
        }),
      ]),
    );
  return (reading) =>
    Object.fromEntries(
      contracts.map((contract) => [contract.name, (id: unknown) => at(reading, contract, checkId(id) as string)]),
    );
}
