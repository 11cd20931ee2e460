import { isDeepStrictEqual } from "node:util";
import { parseToml } from "./toml-file.ts";
import { listDefinitions, startsWith } from "./toml-layout.ts";

interface Insertion {
  readonly offset: number;
  readonly text: string;
}

export type NewKeys = Readonly<Record<string, string | number | readonly string[]>>;

/**
 * Adds keys to a table with one insertion, in the form that the table already has. Gives undefined unless the result
 * parses to the old document plus exactly those keys.
 */
export function addTomlKeys(text: string, table: readonly string[], keys: NewKeys): string | undefined {
  try {
    const insertion = planInsertion(text, table, keys);
    const edited = text.slice(0, insertion.offset) + insertion.text + text.slice(insertion.offset);
    const expected: Record<string, unknown> = structuredClone(parseToml(text));
    let parent = expected;
    for (const key of table) {
      parent[key] ??= {};
      parent = parent[key] as Record<string, unknown>;
    }
    Object.assign(parent, keys);
    return isDeepStrictEqual(structuredClone(parseToml(edited)), expected) ? edited : undefined;
  } catch {
    return undefined;
  }
}

function planInsertion(text: string, table: readonly string[], keys: NewKeys): Insertion {
  const definitions = listDefinitions(text);
  const newline = /\r?\n/.exec(text)?.[0] ?? "\n";
  /** The pairs as they are written inside the table that the first `depth` keys lead to. */
  const pairsAt = (depth: number): string[] =>
    Object.entries(keys).map(([key, value]) => `${[...table.slice(depth), key].join(".")} = ${JSON.stringify(value)}`);
  const linesAfter = ([start, end]: readonly [number, number], depth: number): Insertion => {
    const indent = /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", start) + 1))?.[0] ?? "";
    const lines = pairsAt(depth).map((pair) => newline + indent + pair);
    return { offset: end + text.slice(end).search(/\r?\n|$/), text: lines.join("") };
  };

  for (const { path, node } of definitions.toReversed()) {
    if (!startsWith(table, path)) continue;
    if (node.type === "TOMLTable" && path.length === table.length) {
      return linesAfter((node.body.at(-1) ?? node.key).range, table.length);
    }
    // An inline table is closed to the rest of the file, so the keys go inside it.
    if (node.type === "TOMLKeyValue" && node.value.type === "TOMLInlineTable") {
      const pairs = pairsAt(path.length).join(", ");
      const last = node.value.body.at(-1);
      return last
        ? { offset: last.range[1], text: `, ${pairs}` }
        : { offset: node.value.range[0] + 1, text: ` ${pairs} ` };
    }
  }

  // So is a table that dotted keys made.
  for (const { path, node } of definitions.toReversed()) {
    if (node.type !== "TOMLKeyValue" || !startsWith(path, table)) continue;
    const depth = path.length - node.key.keys.length;
    if (depth < table.length) return linesAfter(node.range, depth);
  }

  const gap = /\n[ \t\r]*\n$/.test(text) ? "" : newline.repeat(text.endsWith("\n") ? 1 : 2);
  const lines = [`[${table.join(".")}]`, ...pairsAt(table.length)];
  return { offset: text.length, text: gap + lines.join(newline) + newline };
}
