import { createNamePool, RESERVED_TYPE_NAMES } from "../names.ts";
import { createEntityTables } from "./entity-tables.ts";
import { type Definition, parseSdl } from "./parse-sdl.ts";
import { type Place, SdlError } from "./sdl-error.ts";

// The checks stop at the first mistake. To find the next, the part that has it is taken out, and they run again.

const MAX_MISTAKES = 50;

const compare = (left: Place, right: Place): number => left.line - right.line || left.column - right.column;

function attempt<Result>(work: () => Result): Result | SdlError {
  try {
    return work();
  } catch (error) {
    if (error instanceof SdlError) return error;
    throw error;
  }
}

/** Undefined after a mistake that leaves no telling where its type ends. */
function parseDespiteMistakes(sdl: string, mistakes: SdlError[], removed: Set<string>): Definition[] | undefined {
  const lines = sdl.split(/\r\n?|\n/);
  while (mistakes.length < MAX_MISTAKES) {
    const parsed = attempt(() => parseSdl(lines.join("\n")));
    if (!(parsed instanceof SdlError)) return parsed;
    mistakes.push(parsed);
    const line = lines[parsed.place.line - 1] ?? "";
    const field = /^\s*(\w+)[^{}"]*$/.exec(line)?.[1];
    if (!field) return undefined;
    removed.add(field);
    lines[parsed.place.line - 1] = `${field}: ID`;
  }
  return undefined;
}

/** The definitions without the field, directive or type at a place, and the name that others may now miss. */
function without(definitions: readonly Definition[], place: Place): [Definition[], string | undefined] {
  const lastBefore = <Part extends { readonly name: Place }>(parts: readonly Part[]): Part | undefined =>
    parts.findLast(({ name }) => compare(name, place) <= 0);
  const owner = lastBefore(definitions) as Definition;
  const replaced = (changed: Definition): Definition[] => definitions.map((each) => (each === owner ? changed : each));
  const field = owner.kind === "type" && lastBefore(owner.fields);
  if (field && owner.fields.length > 1) {
    const isPlainId = "name" in field.type && field.type.name.text === "ID" && field.directives.length === 0;
    const asId = { ...field, directives: [], type: { name: { ...field.name, text: "ID" }, required: true } };
    const kept = field.name.text === "id" && !isPlainId ? [asId] : [];
    const fields = owner.fields.flatMap((each) => (each === field ? kept : [each]));
    return [replaced({ ...owner, fields }), field.name.text];
  }
  const directive = owner.kind === "type" && !field && lastBefore(owner.directives);
  if (directive)
    return [replaced({ ...owner, directives: owner.directives.filter((each) => each !== directive) }), undefined];
  return [definitions.filter((each) => each !== owner), owner.name.text];
}

/** Every mistake in entities' SDL, in the order of the file, without those that only follow from another. */
export function findSdlMistakes(sdl: string, forbiddenNames?: readonly string[]): SdlError[] {
  const mistakes: SdlError[] = [];
  const removed = new Set<string>();
  let definitions = parseDespiteMistakes(sdl, mistakes, removed);
  for (let round = 0; definitions && round < 4 * MAX_MISTAKES && mistakes.length < MAX_MISTAKES; round++) {
    const rest: Definition[] = definitions;
    const found = attempt(() => createEntityTables(rest, [], createNamePool(RESERVED_TYPE_NAMES), forbiddenNames));
    if (!(found instanceof SdlError)) break;
    const missed = /(?:no (?:field|type) |^`\w+\.)[`"]?(\w+)/.exec(found.problem)?.[1];
    if (!missed || !removed.has(missed)) mistakes.push(found);
    const [left, name] = without(rest, found.place);
    definitions = left;
    if (name) removed.add(name);
  }
  return mistakes.sort((left, right) => compare(left.place, right.place));
}
