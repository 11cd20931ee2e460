import { MAX_ENTITY_DEPTH } from "../limits.ts";
import { SdlError } from "./sdl-error.ts";
import { readTokens, type Token } from "./tokens.ts";

// The graphql package would add its load time to every command, and entities need only a small part of its grammar.

export interface Argument {
  readonly name: Token;
  /** Of a list, its `[`. */
  readonly value: Token;
  readonly elements?: readonly Token[];
}

export interface Directive {
  readonly name: Token;
  readonly arguments: readonly Argument[];
}

export type TypeReference = ({ readonly name: Token } | { readonly element: TypeReference }) & {
  readonly required: boolean;
};

interface Declared {
  readonly name: Token;
  readonly description: string | undefined;
  readonly directives: readonly Directive[];
}

export interface FieldDefinition extends Declared {
  readonly type: TypeReference;
}

export type Definition = Declared &
  (
    | { readonly kind: "type"; readonly fields: readonly FieldDefinition[] }
    | { readonly kind: "enum" | "union"; readonly members: readonly Token[] }
  );

function parseAll(text: string): { definitions: Definition[]; rootTypes: ReadonlySet<string> } {
  const tokens = readTokens(text);
  const rootTypes = new Set(["QueryRoot"]);
  let position = 0;

  const peek = (): Token => tokens[position] as Token;
  const next = (): Token => tokens[position++] as Token;
  const sees = (word: string): boolean => peek().kind !== "string" && peek().text === word;
  const skip = (word: string): boolean => sees(word) && Boolean(next());
  const description = (): string | undefined => (peek().kind === "string" ? next().text : undefined);

  function fail(wanted: string, hint = "A type is written like `type Pool @entity { id: ID! volume: U64! }`."): never {
    const { kind, text: found } = peek();
    const shown =
      kind === "end" ? "the end of the file" : kind === "string" ? "a string" : `\`${found.slice(0, 100)}\``;
    throw new SdlError(peek(), `Expected ${wanted}, and found ${shown}.`, hint);
  }
  const expect = (mark: string): boolean => skip(mark) || fail(`\`${mark}\``);
  const name = (what: string): Token => (peek().kind === "name" ? next() : fail(what));

  function several<Item>(open: string, item: () => Item, close: string): Item[] {
    expect(open);
    const items = [item()];
    while (!skip(close)) items.push(peek().kind === "end" ? fail(`\`${close}\``) : item());
    return items;
  }

  function alternatives(what: string): Token[] {
    skip("|");
    const names = [name(what)];
    while (skip("|")) names.push(name(what));
    return names;
  }

  /** The arguments of a root type's field or of a directive's declaration mean nothing to us. */
  function skipArguments(): void {
    if (!skip("(")) return;
    while (!skip(")")) peek().kind === "end" ? fail("`)`") : next();
  }

  const plainValue = (): Token =>
    peek().kind !== "mark" && peek().kind !== "end" ? next() : fail("a value", 'Write it like `@join(on: "name")`.');

  function argument(): Argument {
    const argumentName = name("an argument's name");
    expect(":");
    if (!sees("[")) return { name: argumentName, value: plainValue() };
    return { name: argumentName, value: peek(), elements: several("[", plainValue, "]") };
  }

  function directives(): Directive[] {
    const found: Directive[] = [];
    while (skip("@")) {
      found.push({ name: name("a directive's name"), arguments: sees("(") ? several("(", argument, ")") : [] });
    }
    return found;
  }

  function typeReference(depth: number): TypeReference {
    if (!skip("[")) return { name: name("a type"), required: skip("!") };
    if (depth >= MAX_ENTITY_DEPTH) fail(`lists at most ${MAX_ENTITY_DEPTH} deep`, "Use Json.");
    const element = typeReference(depth + 1);
    expect("]");
    return { element, required: skip("!") };
  }

  function field(): FieldDefinition {
    const start = { description: description(), name: name("a field's name") };
    skipArguments();
    expect(":");
    return { ...start, type: typeReference(0), directives: directives() };
  }

  function enumValue(): Token {
    description();
    const value = name("an enum's value");
    directives();
    return value;
  }

  function definition(): Definition | undefined {
    const text = description();
    const declared = (): Declared => {
      const typeName = name("a name");
      if (sees("implements")) fail("`{`", "Interfaces are not supported: repeat the fields, or use a union.");
      return { description: text, name: typeName, directives: directives() };
    };
    if (skip("type")) return { kind: "type", ...declared(), fields: several("{", field, "}") };
    if (skip("enum")) return { kind: "enum", ...declared(), members: several("{", enumValue, "}") };
    if (skip("union")) {
      const start = declared();
      expect("=");
      return { kind: "union", ...start, members: alternatives("a member type") };
    }
    if (skip("scalar")) declared();
    else if (skip("schema")) {
      for (const { type } of several("{", field, "}")) if ("name" in type) rootTypes.add(type.name.text);
    } else if (skip("directive")) {
      expect("@");
      name("a directive's name");
      skipArguments();
      skip("repeatable");
      expect("on");
      alternatives("a place for the directive");
    } else fail("`type`, `enum` or `union`");
    return undefined;
  }

  const definitions: Definition[] = [];
  while (peek().kind !== "end") {
    const found = definition();
    if (found) definitions.push(found);
  }
  return { definitions, rootTypes };
}

/** The types, enums and unions. `schema` blocks, their root types and declarations of scalars and directives are left out. */
export function parseSdl(text: string): Definition[] {
  const { definitions, rootTypes } = parseAll(text);
  return definitions.filter((each) => !rootTypes.has(each.name.text));
}

/** The type that each field of a root type gives. */
export function readRootAliases(text: string): Map<string, string> {
  const { definitions, rootTypes } = parseAll(text);
  const nameOf = (type: TypeReference): string => ("name" in type ? type.name.text : nameOf(type.element));
  const fields = definitions.flatMap((each) =>
    each.kind === "type" && rootTypes.has(each.name.text) ? each.fields : [],
  );
  return new Map(fields.map(({ name, type }) => [name.text, nameOf(type)]));
}
