import { decode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { USER_SCRIPT } from "./messages.ts";

const MAX_FRAMES = 12;
const MAX_NAME_LENGTH = 200;

function readMap(sourceMap: string): { sources: readonly unknown[]; lines: SourceMapSegment[][] } {
  try {
    const { sources, mappings } = JSON.parse(sourceMap);
    if (Array.isArray(sources) && typeof mappings === "string") return { sources, lines: decode(mappings) };
  } catch {
    // The map comes with the upload, and without one the frames are shown as they are.
  }
  return { sources: [], lines: [] };
}

/** The frames of an engine's stack that are in the user's code, as places in their own files. */
export function traceToSource(stack: string, sourceMap: string): string[] {
  const { sources, lines } = readMap(sourceMap);
  const frames = stack.split("\n").flatMap((text) => {
    const [, name, file, line, column = "1"] = /^ +at (?:(.{1,200}) \()?([\w.]+):(\d+)(?::(\d+))?\)?$/.exec(text) ?? [];
    if (file !== USER_SCRIPT) return [];
    const segments = lines[Number(line) - 2] ?? [];
    const [, source, sourceLine = 0, sourceColumn = 0] =
      segments.findLast(([start]) => start < Number(column)) ?? segments[0] ?? [];
    const path = source === undefined ? undefined : sources[source];
    const place =
      typeof path === "string"
        ? `${path.slice(0, MAX_NAME_LENGTH)}:${sourceLine + 1}:${sourceColumn + 1}`
        : `${USER_SCRIPT}:${Number(line) - 1}:${column}`;
    return [`    at ${!name || name === "<anonymous>" ? place : `${name} (${place})`}`];
  });
  return frames.slice(0, MAX_FRAMES);
}
