import { parseSdl } from "./parse-sdl.ts";

/** Entities' SDL without what cannot change a row: layout, comments, descriptions and `@indexed`. */
export function sdlEssence(sdl: string): string {
  return JSON.stringify(parseSdl(sdl), (key, value) => {
    if (key === "description") return undefined;
    if (key !== "directives") return value?.text ?? value;
    return value.filter(({ name }: { name: { text: string } }) => name.text !== "indexed");
  });
}

/** The fields that are `@indexed`, such as `Pool.volume`. */
export function indexedFields(sdl: string): string[] {
  return parseSdl(sdl).flatMap((definition) =>
    (definition.kind === "type" ? definition.fields : [])
      .filter(({ directives }) => directives.some(({ name }) => name.text === "indexed"))
      .map(({ name }) => `${definition.name.text}.${name.text}`),
  );
}
