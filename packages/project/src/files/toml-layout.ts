import { type AST, parseTOML } from "toml-eslint-parser";

export type KeyPath = readonly (string | number)[];

/** A table's header, a `key = value`, or an element of an array, with the keys that lead to it from the root. */
export interface Definition {
  readonly path: KeyPath;
  readonly node: AST.TOMLTable | AST.TOMLKeyValue | AST.TOMLContentNode;
}

/** Where everything is written, in the order of the text. */
export function listDefinitions(text: string): Definition[] {
  const definitions: Definition[] = [];
  function visit(node: Definition["node"], path: KeyPath): void {
    definitions.push({ path, node });
    const content = node.type === "TOMLKeyValue" ? node.value : node;
    if (content.type === "TOMLArray") {
      for (const [index, element] of content.elements.entries()) visit(element, [...path, index]);
    } else if (content.type !== "TOMLValue") {
      for (const pair of content.body) visit(pair, [...path, ...keysOf(pair)]);
    }
  }
  for (const node of parseTOML(text, { tomlVersion: "1.1" }).body[0].body) {
    visit(node, node.type === "TOMLTable" ? node.resolvedKey : keysOf(node));
  }
  return definitions;
}

/** The line of a key, or of the nearest table above it that is there. */
export function findLine(text: string, path: KeyPath): number {
  const definitions = listDefinitions(text);
  for (let length = path.length; length > 0; length--) {
    const found = definitions.find((definition) => startsWith(definition.path, path.slice(0, length)));
    if (found) return found.node.loc.start.line;
  }
  return 1;
}

export function startsWith(path: KeyPath, start: KeyPath): boolean {
  return start.every((key, index) => path[index] === key);
}

function keysOf(pair: AST.TOMLKeyValue): string[] {
  return pair.key.keys.map((key) => (key.type === "TOMLBare" ? key.name : key.value));
}

export function findSpelling(text: string, keys: KeyPath): string | undefined {
  try {
    const found = listDefinitions(text).find(({ path }) => path.length === keys.length && startsWith(path, keys));
    return found?.node.type === "TOMLKeyValue" ? text.slice(...found.node.value.range) : undefined;
  } catch {
    return undefined;
  }
}
