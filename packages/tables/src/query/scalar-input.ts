import type { Value } from "@forc-index/abi";
import { fromBech32 } from "@forc-index/abi/bech32";
import { UserError } from "@forc-index/errors";
import { type ScalarName, scalars } from "@forc-index/schema";
import { scalarParser } from "@forc-index/schema/values";

function refuse(name: ScalarName, input: unknown, wanted: string): never {
  const shown = typeof input === "bigint" ? String(input) : String(JSON.stringify(input));
  const brief = shown.length > 140 ? `${shown.slice(0, 140)}…` : shown;
  throw new UserError(`${brief} is not a valid ${name}.`, `Give ${wanted}.`);
}

/** What a user gave for a scalar, in the one form that replies use. @throws UserError */
export function readScalarInput(name: ScalarName, input: unknown): Value {
  const { family } = scalars[name];
  // fuels' `bn` is written so in JSON.
  const isHexNumber =
    (family === "bigint" || family === "number") && typeof input === "string" && /^0x[\da-f]{1,128}$/i.test(input);
  const given = (family === "hex" && typeof input === "string" && fromBech32(input)) || input;
  return scalarParser(name, (_, wanted) => refuse(name, input, wanted))(isHexNumber ? BigInt(input) : given);
}
