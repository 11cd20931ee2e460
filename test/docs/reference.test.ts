import { defaultQueryLimits } from "@forc-index/graphql";
import { expect, test } from "vitest";
import { readSettings } from "../../apps/service/src/settings/settings.ts";
import { commands } from "../../plugins/forc-index/src/definitions.ts";
import { clientOptions } from "../../plugins/forc-index/src/shared-options.ts";
import { listFiles, read } from "./markdown.ts";

const VARIABLE = /\bFORC_INDEX_[A-Z_]*[A-Z]\b/g;
const sections = read("docs/reference/commands.md").split(/^## /m);
const sharedSection = sections.find((section) => section.startsWith("Shared options"));

test.each(commands)("$name is in the reference, with its actions and flags", ({ name, options, arguments: given }) => {
  const [overview, ...others] = sections;
  expect(overview).toContain(`\`${name}\``);
  const isAbout = new RegExp(`^(${name}\\n|\\| \`${name}\\b)`, "m");
  const own = others.filter((section) => isAbout.test(section)).join("\n");
  expect(own).not.toBe("");
  for (const option of options) {
    const section = clientOptions.includes(option) ? sharedSection : own;
    expect(section).toMatch(new RegExp(`--${option.name}(?![\\w-])`));
  }
  for (const choice of (given ?? []).flatMap(({ choices }) => choices ?? [])) expect(own).toContain(choice);
});

test("every variable that the source reads is in the reference", () => {
  const sources = ["apps", "packages", "plugins"].flatMap(listFiles).filter((path) => /(?<!\.test)\.tsx?$/.test(path));
  const written = sources.flatMap((path) => read(path).match(VARIABLE) ?? []);
  // Some names are put together, so only reading the settings shows them.
  const asked = [];
  readSettings({}, new Proxy({}, { get: (_, name) => void asked.push(name) }));
  expect(asked).toContain("FORC_INDEX_QUOTA_INDEXERS");

  const reference = listFiles("docs/reference").map(read).join("\n");
  const documented = new Set(reference.match(VARIABLE));
  // The reference lists the query limits by their own names, and gives the rule for their variables.
  for (const limit of Object.keys(defaultQueryLimits).filter((name) => reference.includes(`\`${name}\``))) {
    documented.add(`FORC_INDEX_QUERY_${limit.replace(/[A-Z]/g, "_$&").toUpperCase()}`);
  }
  const prefixes = ["FORC_INDEX_QUERY", "FORC_INDEX_QUOTA"];
  const names = [...written, ...asked].filter((name) => name.startsWith("FORC_INDEX_") && !prefixes.includes(name));
  expect([...new Set(names)].filter((name) => !documented.has(name))).toEqual([]);
});
