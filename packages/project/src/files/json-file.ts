import { UserError } from "@forc-index/errors";
import { readTextFile, showPath } from "./text-file.ts";

/** `hint` says how to get a good copy of the file. */
export function readJsonFile(path: string, hint: string): unknown {
  const { text } = readTextFile(path);
  try {
    return JSON.parse(text);
  } catch {
    if (text.trim() === "") throw new UserError(`${showPath(path)} is empty.`, hint);
    const offset = findFault(text);
    const line = text.slice(0, offset).split("\n").length;
    const found = text.slice(offset, offset + 20).split(/[\r\n]/)[0];
    const cause = offset === text.length ? "it ends too early" : `unexpected ${found ? `\`${found}\`` : "line end"}`;
    throw new UserError(`${showPath(path)}:${line}: not valid JSON: ${cause}.`, hint);
  }
}

/** Not every message of JSON.parse has a position, so this searches for the longest start that is only unfinished. */
function findFault(text: string): number {
  let [low, high] = [0, text.length];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (couldContinue(text.slice(0, middle))) low = middle;
    else high = middle - 1;
  }
  return low;
}

function couldContinue(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /JSON at position (\d+)/.exec(message)?.[1];
    return message.startsWith("Unexpected end") || Number(position) >= start.length;
  }
}
