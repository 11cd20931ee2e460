import { join } from "node:path";
import { isFile, readTextFile, showPath } from "@forc-index/project";
import { parse } from "dotenv";
import type { Findings } from "../findings.ts";

export type Variables = Readonly<Record<string, string | undefined>>;

export const variablesFile = (folder: string): string => join(folder, ".env");

/** The environment, over the project's `.env`. */
export function readVariables(folder: string): Variables {
  const path = variablesFile(folder);
  return { ...(isFile(path) && parse(readTextFile(path).text)), ...process.env };
}

/** Fills in `${NAME}`, and with a default `${NAME:-text}` or `${NAME-text}`. Lines keep their numbers. */
export function fillVariables(path: string, text: string, variables: Variables, findings: Findings): string {
  const fillLine = (line: string, place: number): string =>
    line.replace(
      /(?:^|\s)#.*|\$\{\s*(\w+)\s*(?:(:?)-([^}]*))?\}/g,
      (whole, name?: string, colon?: string, fallback?: string) => {
        if (name === undefined) return whole;
        const given = variables[name];
        const value = colon && given === "" ? fallback : (given ?? fallback);
        if (value === undefined)
          findings.refuse(
            `${showPath(path)}:${place + 1}`,
            `the variable ${name} is not set.`,
            "Export it, or put it in .env.",
          );
        return value?.replace(/[\r\n]+/g, " ") ?? "";
      },
    );
  return text
    .split(/\r\n?|\n/)
    .map(fillLine)
    .join("\n");
}
