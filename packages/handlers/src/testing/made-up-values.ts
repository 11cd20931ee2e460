import type { Field, Shape } from "@forc-index/schema";
import { type Scalar, scalars } from "@forc-index/schema/scalars";
import { checkValue, type Row } from "@forc-index/schema/values";
import { checkScalar } from "../runtime/check-scalar.ts";
import { convertValue } from "../runtime/codecs.ts";
import { type Layout, type ReceiptType, receiptFieldsOf } from "../runtime/protocol.ts";

/** 32 bytes that end in this number. */
export const makeId = (number: number | bigint): string => `0x${number.toString(16).padStart(64, "0")}`;

function zeroOf({ family, bytes = 0 }: Scalar): unknown {
  if (family === "hex") return `0x${"00".repeat(bytes)}`;
  return family === "boolean" ? false : family === "text" ? "" : 0;
}

function fill(shape: Shape, nullable: boolean, given: unknown): unknown {
  if (given === null || (given === undefined && nullable)) return null;
  if (shape.kind === "scalar") return given ?? zeroOf(scalars[shape.scalar]);
  if (shape.kind === "enum") return given ?? shape.values[0];
  if (shape.kind === "list") {
    return Array.isArray(given)
      ? given.map((each) => fill(shape.element, shape.nullableElements, each))
      : (given ?? []);
  }
  if (given !== undefined && typeof given !== "object") return given;
  const own = new Map(Object.entries(given ?? {}));
  const filled = shape.fields.map((field) => [field.name, fill(field.shape, field.nullable, own.get(field.name))]);
  return { ...given, ...Object.fromEntries(filled) };
}

/** What a test gave, as the host would send it. Whatever it left out is zero, empty or null. */
export function makeValue({ name, shape, nullable }: Field, given: unknown): unknown {
  return convertValue(shape, "flatten")(checkValue(shape, nullable, name, checkScalar)(fill(shape, nullable, given)));
}

export function makeReceipt(type: ReceiptType, given: Row, layout: Layout): Row {
  const fields = Object.entries(receiptFieldsOf(type, layout)).map(([name, kind]) => {
    if (kind === "bigint") return [name, String(given[name] ?? 0)];
    if (kind === "number") return [name, given[name] ?? 0];
    return [name, given[name] ?? (kind !== "string" ? null : name === "data" ? "0x" : makeId(0))];
  });
  return Object.fromEntries(fields);
}
