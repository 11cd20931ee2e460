import type { Value } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import type { Column, Table } from "@forc-index/schema";
import { readScalarInput } from "@forc-index/tables";

const CURSOR_VERSION = 1;

/** A cursor holds a row's sort keys, so it marks the same place in either direction and in every deployment. */
export interface CursorCodec {
  encode(position: readonly Value[]): string;
  decode(cursor: string, argument: string): Value[];
}

/** FNV-1a. It only has to catch a cursor that is used with another table or order. */
function fingerprint(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}

function readKey({ shape, nullable }: Column, value: unknown): Value {
  return value === null && nullable ? null : readScalarInput(shape.kind === "scalar" ? shape.scalar : "String", value);
}

export function createCursorCodec(table: Table, keys: readonly Column[]): CursorCodec {
  const owner = fingerprint([table.name, ...keys.map((column) => column.path.join("."))].join(" "));

  function parse(cursor: string): Value[] | undefined {
    try {
      const [version, madeFor, ...values] = JSON.parse(Buffer.from(cursor, "base64url").toString());
      const fits = version === CURSOR_VERSION && madeFor === owner && values.length === keys.length;
      return fits ? keys.map((column, index) => readKey(column, values[index])) : undefined;
    } catch {
      return undefined;
    }
  }

  return {
    encode: (position) => Buffer.from(JSON.stringify([CURSOR_VERSION, owner, ...position])).toString("base64url"),
    decode(cursor, argument): Value[] {
      const position = parse(cursor);
      if (position) return position;
      const hint = 'Pass one from a reply about the same table, with the same "orderBy".';
      throw new UserError(`"${argument}" is not a cursor of ${table.name} in this order.`, hint);
    },
  };
}
