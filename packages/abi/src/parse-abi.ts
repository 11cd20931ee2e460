import { isDeepStrictEqual } from "node:util";
import type { Abi, AbiFunction } from "./abi.ts";
import { type AbiJson, byUniqueKey, invalidAbi, quote, readAbiJson, type TypeUse } from "./abi-json.ts";
import { createSizeMeter, measureJson } from "./size-meter.ts";
import { readName } from "./spelling.ts";
import type { SwayType } from "./sway-type.ts";
import { createTypeResolver } from "./type-resolver.ts";

type Resolve = (use: TypeUse) => SwayType;

/** From here up, revert codes are the standard library's signals for `require`, `assert` and the like. */
const FIRST_SIGNAL = 0xffff_ffff_ffff_0000n;

function readFunction(json: AbiJson["functions"][number], resolve: Resolve): AbiFunction {
  const inputs = json.inputs.map((input) => ({ name: readName(input.name), type: resolve(input) }));
  byUniqueKey(
    inputs.map((input) => [input.name, input]),
    `input of ${quote(json.name)} called`,
  );
  const description = json.attributes
    .flatMap((attribute) => (attribute.name === "doc-comment" ? attribute.arguments : []))
    .flatMap((line) => (typeof line === "string" ? [line.replace(/^ /, "")] : []))
    .join("\n")
    .trim();
  return { name: readName(json.name), inputs, output: resolve(json.output), ...(description ? { description } : {}) };
}

function readTypesById(uses: AbiJson["logs"], what: string, resolve: Resolve): Map<string, SwayType> {
  const types = new Map<string, SwayType>();
  for (const [id, use] of uses) {
    const type = resolve(use);
    if (!isDeepStrictEqual(types.get(id) ?? type, type)) throw invalidAbi(`the ${what} id ${id} stands for two types`);
    types.set(id, type);
  }
  return types;
}

function createPanicFinder({ errorCodes, specVersion }: AbiJson): Abi["findPanic"] {
  const sites = new Map(
    Object.entries(errorCodes ?? {}).map(([code, site]) => [
      code,
      { message: site.msg ?? null, logId: site.logId ?? null },
    ]),
  );
  if (Number(specVersion?.split(".")[1] ?? 0) < 2) return (code) => sites.get(code.toString());
  // From spec 1.2 a panic's code is a set bit, 8 bits for the site, and then the calls that led there.
  return (code) =>
    code >> 63n === 1n && code < FIRST_SIGNAL ? sites.get(((code >> 55n) & 0xffn).toString()) : undefined;
}

/** Reads an ABI's JSON, which need not be trusted. Throws a `UserError` that says what is wrong with it. */
export function parseAbi(json: unknown, { readsConstants = true }: { readonly readsConstants?: boolean } = {}): Abi {
  const meter = createSizeMeter();
  measureJson(json, meter);
  const abi = readAbiJson(json);
  const resolve = createTypeResolver(abi, meter, readsConstants);
  const functions = abi.functions.map((entry) => readFunction(entry, resolve));
  byUniqueKey(
    functions.map((entry) => [entry.name, entry]),
    "function called",
  );
  return {
    functions,
    loggedTypes: readTypesById(abi.logs, "log", resolve),
    messageTypes: readTypesById(abi.messages, "message", resolve),
    findPanic: createPanicFinder(abi),
    size: meter.total(),
  };
}
