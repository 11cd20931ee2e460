import { suggest } from "@forc-index/errors";
import { RESERVED_ENUM_VALUES } from "../names.ts";
import type { Definition, Directive, FieldDefinition, TypeReference } from "./parse-sdl.ts";
import { SdlError } from "./sdl-error.ts";
import type { Token } from "./tokens.ts";

/** A field, with its directives read. */
export interface DeclaredField extends Pick<FieldDefinition, "name" | "description" | "type"> {
  readonly indexed: boolean;
  readonly unique: boolean;
  readonly joinOn?: Token;
  readonly derivedFrom?: Token;
  readonly renameTo?: Token;
}

export interface Declaration extends Pick<Definition, "name" | "description"> {
  readonly kind: "entity" | "virtual" | "enum";
  readonly immutable: boolean;
  readonly historyBlocks?: number;
  /** The fields of each `@index` on the type. */
  readonly indexes: readonly (readonly Token[])[];
  readonly fields: readonly DeclaredField[];
  /** An enum's values or a union's types. */
  readonly members: readonly Token[];
}

/** The arguments that each directive takes. */
type Grammar = ReadonlyMap<string, readonly string[]>;

const ON_TYPES: Grammar = new Map(
  Object.entries({ entity: ["immutable", "virtual", "history"], virtual: [], index: ["fields"] }),
);
const ON_OTHERS: Grammar = new Map(Object.entries({ entity: ["immutable", "virtual"], virtual: [] }));
const ON_FIELDS: Grammar = new Map(
  Object.entries({
    index: [],
    indexed: ["type"],
    unique: [],
    join: ["on"],
    derivedFrom: ["field"],
    rename: ["to"],
    virtual: [],
  }),
);

export function choiceHint(word: string, choices: readonly string[]): string {
  const meant = suggest(word, choices);
  if (meant) return `Did you mean \`${meant}\`?`;
  return choices.length > 0 ? `Choose from ${choices.slice(0, 40).join(", ")}.` : "Remove it.";
}

function refuseRepeats(names: readonly Token[]): void {
  const seen = new Map<string, Token>();
  for (const name of names) {
    const first = seen.get(name.text);
    if (first)
      throw new SdlError(name, `\`${name.text}\` is there already, on line ${first.line}.`, "Remove or rename one.");
    seen.set(name.text, name);
  }
}

export function checkNames(names: readonly Token[]): void {
  refuseRepeats(names);
  const bad = names.find(({ text }) => !/^[A-Za-z]\w*$/.test(text));
  if (!bad) return;
  const hint = "Start it with a letter, and go on with letters, digits and _. Names that start with _ are ours.";
  throw new SdlError(bad, `${JSON.stringify(bad.text.slice(0, 100))} cannot be a name.`, hint);
}

function checkDirectives(directives: readonly Directive[], grammar: Grammar): Map<string, Directive> {
  refuseRepeats(directives.map(({ name }) => name).filter(({ text }) => text !== "index"));
  for (const { name, arguments: given } of directives) {
    const known = grammar.get(name.text);
    if (!known) throw new SdlError(name, `There is no @${name.text} here.`, choiceHint(name.text, [...grammar.keys()]));
    refuseRepeats(given.map((argument) => argument.name));
    const odd = given.find((argument) => !known.includes(argument.name.text))?.name;
    if (odd) throw new SdlError(odd, `@${name.text} takes no \`${odd.text}\`.`, choiceHint(odd.text, known));
    const list = given.find((argument) => argument.elements && argument.name.text !== "fields");
    if (list)
      throw new SdlError(list.value, `\`${list.name.text}\` takes one value, and not a list.`, "Remove the brackets.");
  }
  return new Map(directives.map((directive) => [directive.name.text, directive]));
}

function readField({ name, description, type, directives }: FieldDefinition): DeclaredField {
  const found = checkDirectives(directives, ON_FIELDS);
  const argumentOf = (directive: string): Token | undefined => {
    const given = found.get(directive);
    if (!given || given.arguments[0]) return given?.arguments[0]?.value;
    const hint = `Write it like \`@${directive}(${ON_FIELDS.get(directive)}: "name")\`.`;
    throw new SdlError(given.name, `@${directive} needs an argument.`, hint);
  };
  const [joinOn, derivedFrom, renameTo] = ["join", "derivedFrom", "rename"].map(argumentOf);
  const [indexed, unique] = [found.has("indexed") || found.has("index"), found.has("unique")];
  if (derivedFrom && (indexed || unique || joinOn)) {
    const hint = "Put @indexed, @unique and @join on the field that it is derived from.";
    throw new SdlError(name, `\`${name.text}\` is derived, so nothing is stored for it.`, hint);
  }
  return { name, description, type, indexed, unique, joinOn, derivedFrom, renameTo };
}

function readHistory(entity: Directive | undefined, keepsNone: boolean): number | undefined {
  const value = entity?.arguments.find(({ name }) => name.text === "history")?.value;
  if (!value) return undefined;
  if (keepsNone)
    throw new SdlError(value, "An immutable or virtual type has no history to limit.", "Remove `history`.");
  if (value.text === "true") return undefined;
  if (value.text === "false") return 0;
  if (value.kind === "number" && /^\d{1,9}$/.test(value.text)) return Number(value.text);
  throw new SdlError(value, "`history` is not a number of blocks.", "Write `history: 1000`, or `history: 0` for none.");
}

function readIndex({ name, arguments: [fields] }: Directive, isVirtual: boolean): readonly Token[] {
  if (isVirtual) throw new SdlError(name, "A virtual type has no table to index.", "Put @index on one of its fields.");
  if (!fields?.elements)
    throw new SdlError(
      name,
      "@index on a type needs a list of fields.",
      'Write it like `@index(fields: ["owner", "time"])`.',
    );
  refuseRepeats(fields.elements);
  return fields.elements;
}

function readType(definition: Definition & { kind: "type" }): Declaration {
  const { name, description, fields } = definition;
  checkNames(fields.map((field) => field.name));
  const directives = checkDirectives(definition.directives, ON_TYPES);
  const flag = (wanted: string): boolean => {
    const value = directives.get("entity")?.arguments.find((argument) => argument.name.text === wanted)?.value;
    if (!value || value.text === "true" || value.text === "false") return value?.text === "true";
    throw new SdlError(value, `\`${wanted}\` is neither true nor false.`, `Write \`${wanted}: true\`.`);
  };
  // Older schemas have no @entity, and mark an embedded type on any of its fields or by giving it no id.
  const marked = [definition, ...fields].some((part) => part.directives.some((each) => each.name.text === "virtual"));
  const hasId = fields.some((field) => field.name.text === "id");
  const virtual = flag("virtual") || (directives.has("entity") ? directives.has("virtual") : marked || !hasId);
  if (!virtual && !hasId) {
    const hint = "Add `id: ID!`, or embed it in other entities with `@entity(virtual: true)`.";
    throw new SdlError(name, `The entity \`${name.text}\` has no id.`, hint);
  }
  const kind = virtual ? "virtual" : "entity";
  const immutable = flag("immutable");
  const historyBlocks = readHistory(directives.get("entity"), virtual || immutable);
  const indexes = definition.directives
    .filter((each) => each.name.text === "index")
    .map((each) => readIndex(each, virtual));
  return { kind, name, description, immutable, historyBlocks, indexes, fields: fields.map(readField), members: [] };
}

/** A type as it is written, but for its last `!`. */
function spell(type: TypeReference): string {
  return "name" in type ? type.name.text : `[${spell(type.element)}${type.element.required ? "!" : ""}]`;
}

function mergeMembers(
  { name, description, members }: Declaration,
  types: ReadonlyMap<string, Declaration>,
): Declaration {
  const parts = members.map((member) => {
    const part = types.get(member.text);
    if (part) return part;
    const hint = choiceHint(member.text, [...types.keys()]);
    throw new SdlError(member, `A union's members are types, and there is no type \`${member.text}\`.`, hint);
  });
  const { kind } = parts[0] as Declaration;
  const odd = members.find((_, index) => parts[index]?.kind !== kind);
  if (odd)
    throw new SdlError(odd, `\`${name.text}\` has both virtual and other members.`, "Make them all virtual, or none.");

  const merged = new Map<string, { first: DeclaredField; required: number; indexed: boolean }>();
  for (const field of parts.flatMap((part) => part.fields).filter(({ derivedFrom }) => !derivedFrom)) {
    const entry = merged.get(field.name.text) ?? { first: field, required: 0, indexed: false };
    const { first } = entry;
    if (spell(first.type) !== spell(field.type) || first.joinOn?.text !== field.joinOn?.text) {
      const problem = `The union \`${name.text}\` has one \`${field.name.text}\`, and it differs here from line ${first.name.line}.`;
      throw new SdlError(field.name, problem, "Give both the same type, or rename one.");
    }
    entry.required += Number(field.type.required);
    entry.indexed ||= field.indexed;
    merged.set(field.name.text, entry);
  }
  const fields = [...merged.values()].map(({ first, required, indexed }) => {
    return { ...first, indexed, unique: false, type: { ...first.type, required: required === parts.length } };
  });
  return { kind, name, description, immutable: parts.every((part) => part.immutable), indexes: [], fields, members };
}

function readDefinition(definition: Definition, forbiddenNames: readonly string[]): Declaration {
  const { name, description } = definition;
  if (forbiddenNames.includes(name.text))
    throw new SdlError(name, `\`${name.text}\` is a built-in type.`, "Rename yours.");
  if (definition.kind === "type") return readType(definition);
  const { members } = definition;
  checkDirectives(definition.directives, ON_OTHERS);
  checkNames(members);
  const reserved = members.find(({ text }) => RESERVED_ENUM_VALUES.includes(text));
  if (reserved) throw new SdlError(reserved, `GraphQL does not allow \`${reserved.text}\` here.`, "Rename it.");
  return {
    kind: definition.kind === "enum" ? "enum" : "entity",
    name,
    description,
    immutable: false,
    indexes: [],
    fields: [],
    members,
  };
}

/** By name, in the order of the file. A union has become a type with its members' fields. */
export function readDeclarations(
  definitions: readonly Definition[],
  most: number,
  forbiddenNames: readonly string[],
): ReadonlyMap<string, Declaration> {
  const beyond = definitions[most];
  if (beyond) throw new SdlError(beyond.name, `There are more than ${most} types.`, "Split them between indexers.");
  checkNames(definitions.map(({ name }) => name));
  const all = definitions.map(
    (definition) => [definition.name.text, readDefinition(definition, forbiddenNames)] as const,
  );
  const types = new Map(all.filter(([, { fields }]) => fields.length > 0));
  return new Map(
    all.map(([name, each]) => [name, each.kind === "enum" || types.has(name) ? each : mergeMembers(each, types)]),
  );
}
