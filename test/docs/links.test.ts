import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { anchorsIn, linksIn, listFiles, ROOT, read } from "./markdown.ts";

function resolves(page, link) {
  const [path, anchor] = link.split("#").map(decodeURIComponent);
  const target = path ? join(dirname(page), path) : page;
  if (!existsSync(join(ROOT, target))) return false;
  return !anchor || !target.endsWith(".md") || anchorsIn(read(target)).includes(anchor);
}

test("a link to a missing file or heading is told from a good one", () => {
  const text = "[a](commands.md#shared-options) [`b`](commands.md#no-such) ![c](none.png) `[d](code)`";
  expect(linksIn(text).map((link) => resolves("docs/reference/types.md", link))).toEqual([true, false, false]);
});

test.each(listFiles().filter((path) => path.endsWith(".md")))("every relative link in %s resolves", (page) => {
  const relative = linksIn(read(page)).filter((link) => !/^[a-z]+:/.test(link));
  expect(relative.filter((link) => !resolves(page, link))).toEqual([]);
});
