import { suggest, UserError } from "@forc-index/errors";
import type { Table } from "./model.ts";

const NEEDED_KEYS = new Map(Object.entries({ _Transaction: "transactions", _OutgoingCall: "outgoing_calls" }));

function adviseOn(name: string, all: readonly Table[]): string {
  const key = NEEDED_KEYS.get(name);
  if (key) return `Set \`${key} = true\` to have it.`;
  if (all.some((table) => table.kind === "entity" && table.entityName === name))
    return "Entities are always stored, so leave it out.";
  const names = all.filter(({ kind }) => kind !== "entity").map((table) => table.name);
  const meant = suggest(name, names);
  return meant ? `Did you mean "${meant}"?` : `Choose from ${names.slice(0, 40).join(", ")}.`;
}

/** The entities, and the tables that the manifest's `tables` names. With no such key, all. */
export function keepStored(
  all: readonly Table[],
  stored: readonly string[] | undefined,
  indexes: readonly string[],
): readonly Table[] {
  if (!stored) return all;
  const unknown = stored.find((name) => !all.some((table) => table.kind !== "entity" && table.name === name));
  if (unknown !== undefined)
    throw new UserError(
      `\`tables\` names ${JSON.stringify(unknown)}, which is no event table.`,
      adviseOn(unknown, all),
    );
  const kept = all.filter(({ kind, name }) => kind === "entity" || stored.includes(name));
  const idle = indexes.find((index) => !kept.some(({ name }) => name === index.split(".")[0]));
  if (idle === undefined) return kept;
  throw new UserError(
    `The index ${JSON.stringify(idle)} is on a table that is not stored.`,
    "Add the table to `tables`, or remove the index.",
  );
}
