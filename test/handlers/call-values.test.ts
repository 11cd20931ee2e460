import { handlerLayout } from "@forc-index/handlers/api";
import { planIndexer } from "@forc-index/project";
import { checkValue } from "@forc-index/schema/values";
import { StdStringCoder } from "@fuel-ts/abi-coder";
import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeValue } from "../../packages/handlers/src/host/encode-value.ts";
import { checkScalar } from "../../packages/handlers/src/runtime/check-scalar.ts";
import { convertValue } from "../../packages/handlers/src/runtime/codecs.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";
import { logOracle } from "../support/abi-oracle.ts";
import { makeBundle } from "../support/service-client.ts";

const types = {
  structs: { Empty: {}, "Pair<A, B>": { a: "A", constructor: "B" } },
  enums: { Side: { Buy: "()", Sell: "()" }, "Either<T>": { Nothing: "()", Left: "T", Right: "Side" } },
};
const LEAVES = "() bool u8 u32 u64 U128 u256 I8 I128 b256 B512 Address Identity Bytes str str[5] String Side Empty";
const WRAPPERS = ["Option<#>", "Option<Option<#>>", "Vec<#>", "[#; 2]", "(#, u8)", "Pair<u8, #>", "Either<#>"];

const anyType = fc
  .tuple(fc.constantFrom(...LEAVES.split(" ")), fc.array(fc.constantFrom(...WRAPPERS), { maxLength: 3 }))
  .map(([leaf, wrappers]) => wrappers.reduce((type, wrapper) => wrapper.replace("#", type), leaf))
  .filter((type) => type !== "Empty");

test("what a read returns can be passed to another, and is encoded as abi-coder encodes it", () => {
  const check = (type, seed) => {
    const abi = buildAbi({ ...types, logs: [type], functions: { echo: { inputs: { value: type }, output: type } } });
    const plan = planIndexer(makeBundle({ abi, ids: [] }));
    const [{ inputs, output }] = handlerLayout(plan).contracts[0].functions;
    const [{ shape, nullable }] = inputs;
    for (const { bytes, expected } of fc.sample(logOracle(abi, logIdOf(types, type)).values, { seed, numRuns: 3 })) {
      const returned = convertValue(output.shape, "revive")(expected);
      const sent = convertValue(shape, "flatten")(checkValue(shape, nullable, "value", checkScalar)(returned));
      expect([...encodeValue(plan.contracts[0].abi.functions[0].output, sent)]).toEqual([...bytes]);
    }
  };
  fc.assert(fc.property(anyType, fc.integer(), check), { numRuns: 200 });
});

test("text beyond ASCII is counted in bytes, which abi-coder's own string coders get wrong", () => {
  expect([...encodeValue({ kind: "string" }, "é")]).toEqual([0, 0, 0, 0, 0, 0, 0, 2, 0xc3, 0xa9]);
  expect([...encodeValue({ kind: "string", length: 2 }, "é")]).toEqual([0xc3, 0xa9]);
  expect([...new StdStringCoder().encode("é")]).toEqual([0, 0, 0, 0, 0, 0, 0, 1, 0xc3, 0xa9]);
});

test.for([
  [{ kind: "uint", bits: 8 }, 256],
  [{ kind: "uint", bits: 64 }, "-1"],
  [{ kind: "uint", bits: 128 }, String(2n ** 128n)],
  [{ kind: "string", length: 2 }, "abc"],
  [{ kind: "list", element: { kind: "bool" }, length: 2 }, [true]],
  [{ kind: "identity" }, { variant: "Nobody" }],
])("%j refuses %j", ([type, value]) => {
  expect(() => encodeValue(type, value)).toThrow("does not fit");
});
