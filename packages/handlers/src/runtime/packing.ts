import type { Field, Shape } from "@forc-index/schema";
import type { Row } from "@forc-index/schema/values";
import { type Convert, convertRecord } from "./codecs.ts";
import { META_NAMES, type Meta, type RecordLayout } from "./protocol.ts";

/**
 * The sandbox takes longer to parse an event's JSON than most handlers take to run, and half of that is names. So an
 * event goes in packed: each record, its `meta` too, is a list of its fields' values.
 */

const EVENT_META: readonly Field[] = META_NAMES.map((name) => ({
  name,
  shape: { kind: "scalar", scalar: "String" },
  nullable: false,
}));

function packRecord(fields: readonly Field[]): Convert {
  // `constructor` is just a field's name, and not what every object inherits.
  const members = fields.map(({ name, shape }) => ({
    name,
    pack: packShape(shape),
    inherited: name in Object.prototype,
  }));
  return (record) =>
    members.map(({ name, pack, inherited }) => {
      const value = inherited && !Object.hasOwn(record as Row, name) ? null : ((record as Row)[name] ?? null);
      return pack && value !== null ? pack(value) : value;
    });
}

/** Undefined where the value stays as it is. */
function packShape(shape: Shape): Convert | undefined {
  if (shape.kind === "object") return packRecord(shape.fields);
  const pack = shape.kind === "list" ? packShape(shape.element) : undefined;
  return pack && ((list) => (list as unknown[]).map((element) => (element === null ? null : pack(element))));
}

/** For the host. */
export function createEventPacker(fields: readonly Field[]): (meta: Meta, event: unknown) => [unknown, unknown] {
  const [packMeta, packEvent] = [packRecord(EVENT_META), packRecord(fields)];
  return (meta, event) => [packMeta(meta), packEvent(event)];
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
