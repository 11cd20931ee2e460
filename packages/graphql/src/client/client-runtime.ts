import { readFileSync } from "node:fs";

/** The files of `forc-index/client`. They share no name, with each other or with what is generated. */
const FILES = ["selection", "requests", "layout", "documents", "transport", "create-client"];

/** Their source as one text. The published package has a copy of each beside this code. */
export function readClientRuntime(): string {
  const pathOf = (name: string): string =>
    import.meta.url.endsWith(".ts") ? `../../../sdk/src/client/${name}.ts` : `./client/${name}.txt`;
  return FILES.map((name) => readFileSync(new URL(pathOf(name), import.meta.url), "utf8"))
    .join("\n")
    .replace(/^import [^;]*;\n+/gm, "");
}
