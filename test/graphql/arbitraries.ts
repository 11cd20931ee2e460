import fc from "fast-check";
import { field, hash, list, object, place, scalar, table } from "./service.ts";

const side = { kind: "enum", name: "Side", values: ["Sell", "Buy", "Hold"] };
const action = object(
  "Action",
  field("side", side),
  field("constructor", "U64", true),
  field("Swap", object("Trade", field("fee", "I64", true), field("inner", object("Inner", field("eq", "U8")))), true),
);
const logic = object("Logic", ...["and", "or", "not", "isNull"].map((name) => field(name, "U8", true)));

export const thing = table(
  "Thing",
  field("flag", "Boolean"),
  field("small", "U32", true),
  field("amount", "U256"),
  field("delta", "I256", true),
  field("owner", "Address", true),
  field("data", "Bytes"),
  field("text", "String", true),
  field("action", action),
  field("logic", logic, true),
  field("amounts", list(scalar("U256"), true), true),
  field("words", list(scalar("String"))),
  field("actions", list(action, true)),
  field("grid", list(list(scalar("Bytes")))),
);
export const rowShape = object("Thing", ...thing.fields);
export const leaves = thing.columns.filter(({ shape }) => shape.kind === "scalar" || shape.kind === "enum");

// Few values of each, so that ties and matches are common.
const text = fc.string({ unit: fc.constantFrom(..."aB%_\\'\"\n.(é\uffff😀\0\x01\x02\0\x01\x02"), maxLength: 3 });
const digits = (...values) => fc.constantFrom(...values.map(String));
const HEIGHTS = [0, 1, 2, 255, 256, 70_000, 2 ** 31, 2 ** 32 - 1];
const GAPS = [0, 0, 1, 59, 3600, 86_400, 400_000];
const START = 1_700_000_000;
const scalarValues = {
  Boolean: fc.boolean(),
  U8: fc.constantFrom(0, 1, 255),
  U16: fc.constantFrom(0, 1, 2),
  U32: fc.constantFrom(...HEIGHTS),
  U64: digits(0, 9, 10, 2n ** 53n, 2n ** 53n + 1n, 2n ** 64n - 1n),
  I64: digits(-(2n ** 63n), -1, 0, 2, 2n ** 63n - 1n),
  U256: digits(0, 9, 10, 2n ** 64n, 2n ** 256n - 2n, 2n ** 256n - 1n),
  I256: digits(-(2n ** 255n), -10, -9, 0, 7, 2n ** 255n - 1n),
  Bytes: fc.constantFrom("0x", "0x00", "0x0000", "0x00000001", "0x5c", "0xff"),
  String: text,
  DateTime: fc
    .tuple(fc.subarray(GAPS), fc.constantFrom(-1, 0, 0, 0, 1))
    .map(([gaps, off]) => new Date(gaps.reduce((sum, gap) => sum + gap, START) * 1000 + off).toISOString()),
};

function valuesOf(shape, nullable = false) {
  if (nullable) return fc.option(valuesOf(shape), { freq: 4 });
  if (shape.kind === "enum") return fc.constantFrom(...shape.values);
  if (shape.kind === "list") return fc.array(valuesOf(shape.element, shape.nullableElements), { maxLength: 3 });
  if (shape.kind === "scalar")
    return scalarValues[shape.scalar] ?? fc.constantFrom(hash(1), hash(171), hash(2n ** 255n));
  const fields = Object.fromEntries(shape.fields.map((f) => [f.name, valuesOf(f.shape, f.nullable)]));
  const requiredKeys = shape.fields.filter((f) => !f.nullable).map((f) => f.name);
  return fc.record(fields, { requiredKeys });
}

/** Rows in chain order, in blocks that never go back in time. */
export const rowsArbitrary = fc
  .tuple(
    fc.array(fc.constantFrom(...GAPS), { minLength: HEIGHTS.length, maxLength: HEIGHTS.length }),
    fc.array(fc.tuple(fc.nat(HEIGHTS.length - 1), valuesOf(object("Own", ...thing.fields.slice(8)))), {
      maxLength: 40,
      size: "max",
    }),
  )
  .map(([gaps, rows]) =>
    rows
      .sort(([a], [b]) => a - b)
      .map(([block, row], index) => {
        const seconds = gaps.slice(0, block).reduce((sum, gap) => sum + gap, START);
        return { ...place(HEIGHTS[block], index, seconds), ...row };
      }),
  );

const entry = (name, value) => value.map((operand) => [name, operand]);

function testsOf(shape, depth) {
  if (shape.kind === "object") {
    const own = shape.fields.map((f) => entry(f.name, filterOf(f.shape, depth)));
    const named = (operator) => (shape === logic ? `_${operator}` : operator);
    own.push(entry(named("isNull"), fc.boolean()));
    if (depth === 0) return own;
    const inner = filterOf(shape, depth - 1);
    const many = fc.array(inner, { maxLength: 3 });
    return [fc.oneof(...own), entry(named("and"), many), entry(named("or"), many), entry(named("not"), inner)];
  }
  const isNull = entry("isNull", fc.boolean());
  if (shape.kind === "list") {
    const takesFilter = shape.element.kind === "object" || shape.element.kind === "list";
    const contains = entry("contains", takesFilter ? filterOf(shape.element, depth) : valuesOf(shape.element));
    return [contains, contains, contains, entry("isEmpty", fc.boolean()), isNull];
  }
  const ordered = shape.kind === "enum" ? [] : ["gt", "gte", "lt", "lte"];
  const textual = shape.scalar === "String" ? ["contains", "startsWith", "endsWith"] : [];
  return [
    ...["eq", "ne"].map((name) => entry(name, valuesOf(shape, true))),
    ...["in", "notIn"].map((name) => entry(name, fc.array(valuesOf(shape, true), { maxLength: 3 }))),
    ...[...ordered, ...textual].map((name) => entry(name, valuesOf(shape))),
    isNull,
  ];
}

function filterOf(shape, depth) {
  const test = fc.oneof(...testsOf(shape, depth));
  return fc.oneof(fc.tuple(test), fc.tuple(test), fc.tuple(test, test)).map(Object.fromEntries);
}

export const whereArbitrary = fc.oneof(filterOf(rowShape, 0), filterOf(rowShape, 2));
export const maybeWhere = fc.oneof(fc.constant({}), whereArbitrary);

export const nest = (path, value) => path.reduceRight((inner, name) => ({ [name]: inner }), value);

export const orderArbitrary = fc.array(
  fc
    .tuple(fc.constantFrom(...leaves, ...leaves.slice(0, 6)), fc.boolean())
    .map(([leaf, descending]) => ({ ...leaf, descending })),
  { maxLength: 3 },
);
export const toOrderBy = (keys) => keys.map(({ path, descending }) => nest(path, descending ? "DESC" : "ASC"));
