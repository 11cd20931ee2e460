import { type Directive, parseSdl } from "./parse-sdl.ts";

const isIndex = ({ name }: Directive): boolean => name.text === "indexed" || name.text === "index";

/** Entities' SDL without what cannot change a row: layout, comments, descriptions and indexes. */
export function sdlEssence(sdl: string): string {
  return JSON.stringify(parseSdl(sdl), (key, value) => {
    if (key === "description") return undefined;
    if (key !== "directives") return value?.text ?? value;
    return value.filter((directive: Directive) => !isIndex(directive));
  });
}

/** The indexes that it asks for, such as `Pool.volume` and `Swap.pool+time`. */
export function indexedFields(sdl: string): string[] {
  return parseSdl(sdl).flatMap((definition) => {
    const fields = definition.kind === "type" ? definition.fields : [];
    const single = fields.filter(({ directives }) => directives.some(isIndex)).map(({ name }) => name.text);
    const composite = definition.directives
      .filter(isIndex)
      .map(({ arguments: [given] }) => given?.elements?.map(({ text }) => text).join("+"));
    return [...single, ...composite].map((name) => `${definition.name.text}.${name}`);
  });
}
