import type { Field, Shape } from "@forc-index/schema";
import { compileList, compileRecord, type Row } from "@forc-index/schema/values";
import { type Convert, convertRecord, convertShape } from "./codecs.ts";
import { type Change, type Item, META_NAMES, type RecordLayout } from "./protocol.ts";

/**
 * The sandbox takes longer to parse an event's JSON than most handlers take to run, and half of that is names. So an
 * event goes in packed: each record, its `meta` too, is a list of its fields' values. Entities come out in the same way.
 */

const EVENT_META: readonly Field[] = META_NAMES.map((name) => ({
  name,
  shape: { kind: "scalar", scalar: "String" },
  nullable: false,
}));

function packRecord(fields: readonly Field[]): Convert {
  // A field that only another version of the type has is absent, whatever the model says.
  const optional = fields.map((field) => ({ ...field, nullable: true }));
  return compileList(
    optional,
    fields.map(({ shape }) => packShape(shape)),
  );
}

/** Undefined where the value stays as it is. */
function packShape(shape: Shape): Convert | undefined {
  if (shape.kind === "object") return packRecord(shape.fields);
  const pack = shape.kind === "list" ? packShape(shape.element) : undefined;
  return pack && ((list) => (list as unknown[]).map((element) => (element === null ? null : pack(element))));
}

/** For the host. */
export function createEventPacker(fields: readonly Field[]): (item: Item) => unknown[] {
  const [packMeta, packEvent] = [packRecord(EVENT_META), packRecord(fields)];
  return (item) => [item[0], packMeta(item[1]), packEvent(item[2])];
}

/** For the sandbox. It gives a handler's argument. */
export function createEventUnpacker(
  { name, fields }: RecordLayout,
  metaPrototype: object,
): (meta: unknown, event: unknown) => Row {
  const unpackMeta = convertRecord(EVENT_META, "unpack", metaPrototype);
  const unpackEvent = convertRecord(fields, "unpack", name);
  return (meta, event) => ({ event: unpackEvent(event), meta: unpackMeta(meta) });
}

/** For the sandbox: an entity as a `Change`. */
export function createChangePacker(fields: readonly Field[]): (row: Row, entity: number, height: number) => Change {
  const steps = fields.map(({ shape }) => convertShape(shape, "flatten"));
  return compileList(fields, steps, ["entity", "height"]) as () => never;
}

/** The entity in a change, unchecked. */
export function createChangeUnpacker(fields: readonly Field[]): (change: Change) => Row | null {
  const unpack = compileRecord<(change: Change) => Row>(fields, [], (_field, _step, place) => `row[${place + 2}]`);
  return (change) => (change[2] === null ? null : unpack(change));
}
