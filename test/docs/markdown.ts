import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

const NOT_OURS = /^(\..*|node_modules|dist|out)$/;
const FENCED = /^ *```(\w*).*\n([\s\S]*?)^ *```$/gm;

export const read = (path) => readFileSync(join(ROOT, path), "utf8");

/** The repository's files beneath a folder, relative to its root. */
export function listFiles(folder = "") {
  return readdirSync(join(ROOT, folder), { withFileTypes: true })
    .filter(({ name }) => !NOT_OURS.test(name))
    .flatMap((entry) => (entry.isDirectory() ? listFiles(join(folder, entry.name)) : [join(folder, entry.name)]));
}

export const codeBlocks = (text) => [...text.matchAll(FENCED)].map(([, language, code]) => ({ language, code }));

/** The targets of inline links, images, link definitions and HTML attributes. */
export function linksIn(text) {
  const prose = text.replace(FENCED, "").replace(/`[^`\n]*`/g, "");
  const forms = /\]\(<?([^)\s>]+)|^\[[^\]]+\]: +(\S+)|\b(?:href|src)="([^"]+)"/gm;
  return [...prose.matchAll(forms)].map((match) => match[1] ?? match[2] ?? match[3]);
}

/** The anchors that GitHub gives to the headings. */
export function anchorsIn(text) {
  const counts = new Map();
  return [...text.replace(FENCED, "").matchAll(/^#+ +(.*)/gm)].map(([, heading]) => {
    const words = heading.replace(/\]\([^)]*\)/g, "").toLowerCase();
    const slug = words.replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-");
    const earlier = counts.get(slug) ?? 0;
    counts.set(slug, earlier + 1);
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

/** Each line that starts with `forc index`, with those that a backslash or an open quote joins to it. */
export const commandsIn = (code) =>
  [...code.matchAll(/^(?:\$ )?(forc index (?:\\\n|'[^']*'|#.*|[^\n'])*)/gm)].map(([, line]) => line);

/** The arguments of each of a page's commands, which have no quotes. A test's own values replace the page's. */
export function argumentsIn(page, replacements = {}) {
  let text = read(page);
  for (const [shown, own] of Object.entries(replacements)) text = text.replaceAll(shown, own);
  const lines = codeBlocks(text).flatMap(({ code }) => commandsIn(code));
  // No test may reach a host that a page names.
  expect(lines.join()).not.toContain("https://");
  return lines.map((line) =>
    line
      .replace(/#.*|\\\n/g, "")
      .trim()
      .split(/\s+/)
      .slice(2),
  );
}

/** Each line that a page shows must have been printed, in that order. "…" stands for any text. */
export function expectShown(printed, shown) {
  const patternOf = (line) =>
    line
      .trim()
      .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
      .replaceAll("…", ".*");
  expect(printed.replaceAll("\r", "")).toMatch(
    new RegExp(
      shown
        .trim()
        .split("\n")
        .map((line) => `^ *${patternOf(line)} *$`)
        .join("[^]*?"),
      "m",
    ),
  );
}
