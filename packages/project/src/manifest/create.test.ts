import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  indexedManifest,
  isOneInsertion,
  makeFolder,
  mistakeOf,
  packageManifest,
  savedAs,
} from "../../../../test/cli/sway-project.ts";
import { checkName } from "../plan/index.ts";
import { createProjects } from "./create.ts";
import { defaultIdentifier, defaultNamespace } from "./default-names.ts";

const HEAD = packageManifest();
const SCHEMA = 'schema_path = "out/index/schema.graphql"';
const read = (...path) => readFileSync(join(...path, "Forc.toml"), "utf8");

/** `«…»` marks what `create` must add. */
const forms = {
  "no section": `${HEAD}\n# é 😀\n[dependencies]\n«\n[project.metadata.index]\nnamespace = "acme"\nidentifier = "amm"\n${SCHEMA}\n»`,
  "no last line end": `${HEAD}# end«\n\n[project.metadata.index]\nnamespace = "acme"\nidentifier = "amm"\n${SCHEMA}\n»`,
  "an empty section": `${HEAD}[project.metadata.index] # mine«\nnamespace = "acme"\nidentifier = "amm"\n${SCHEMA}»\n\n[dependencies]\n`,
  "an indented section": `${HEAD}[ project . "metadata" . indexing ]\n  namespace = 'acme'\n  indexes = [\n    "a", # ]\n  ] # 😀«\n  identifier = "amm"\n  ${SCHEMA}»\n# next\n[dependencies]\n`,
  "a kebab-case key": `${HEAD}[project.metadata.index]\nschema-path = "a.graphql"«\nnamespace = "acme"\nidentifier = "amm"»\n`,
  "an inline section": `${HEAD}[project.metadata]\nindex = { namespace = "acme"«, identifier = "amm", ${SCHEMA}» } # }\n`,
  "inline metadata": `${HEAD}metadata = { other = { a = 1 }«, index.namespace = "acme", index.identifier = "amm", index.${SCHEMA}» }\n`,
  "empty inline metadata": `${HEAD}metadata = {« index.namespace = "acme", index.identifier = "amm", index.${SCHEMA} »}\n`,
  "an inline project": `project = { name = "amm", metadata.index.namespace = "acme"«, metadata.index.identifier = "amm", metadata.index.${SCHEMA}» }\n`,
  "dotted keys": `${HEAD}metadata.index.namespace = "acme"«\nmetadata.index.identifier = "amm"\nmetadata.index.${SCHEMA}»\nauthors = []\n`,
  "dotted keys of another tool": `${HEAD}metadata.other.a = 1\n«\n[project.metadata.index]\nnamespace = "acme"\nidentifier = "amm"\n${SCHEMA}\n»`,
  "contracts alone": `${HEAD}[[project.metadata.index.contracts]]\nabi = "a.json"\n«\n[project.metadata.index]\nnamespace = "acme"\nidentifier = "amm"\n${SCHEMA}\n»`,
  "a header inside a string": `${HEAD}description = """\n[project.metadata.index]\n"""\n\n«[project.metadata.index]\nnamespace = "acme"\nidentifier = "amm"\n${SCHEMA}\n»`,
};

test.each(Object.entries(forms))("adds only what is missing, once, to a manifest with %s", (_, form) => {
  for (const [encoding, save] of Object.entries(savedAs)) {
    const before = save(form.replace(/«.*»/s, ""));
    const folder = makeFolder({ "Forc.toml": before });
    const path = join(folder, "Forc.toml");
    createProjects(folder, { namespace: "acme" });
    const { ino, mtimeMs } = statSync(path);
    expect(readFileSync(path).toString("latin1"), encoding).toBe(save(form.replace(/[«»]/g, "")).toString("latin1"));
    expect(isOneInsertion(before, readFileSync(path))).toBe(true);

    expect(createProjects(folder, {}).created[0].addedKeys).toEqual([]);
    expect(statSync(path)).toMatchObject({ ino, mtimeMs });
    expect(readdirSync(folder)).toEqual(["Forc.toml"]);
  }
});

test("keeps a manifest's permissions, and a link a link", () => {
  const folder = makeFolder({ "real.toml": HEAD });
  chmodSync(join(folder, "real.toml"), 0o640);
  symlinkSync("real.toml", join(folder, "Forc.toml"));
  createProjects(folder, { namespace: "acme" });
  expect(lstatSync(join(folder, "Forc.toml")).isSymbolicLink()).toBe(true);
  expect(statSync(join(folder, "real.toml")).mode & 0o777).toBe(0o640);
  expect(read(folder)).toContain('namespace = "acme"');
});

test.each([
  [indexedManifest(), { namespace: "other" }, /Forc\.toml:7: namespace is already "acme"/],
  [HEAD, { namespace: "graph" }, /reserved/],
  [HEAD, { identifier: 'a"\nb' }, /not a valid identifier/],
  [`${HEAD}metadata = "text"\n`, {}, /Forc\.toml:5: cannot add .* yourself/s],
  [indexedManifest("strat_block = 1"), {}, /Did you mean `start_block`/],
])("refuses, and leaves the manifest alone (%#)", (text, names, expected) => {
  const folder = makeFolder({ "Forc.toml": text });
  expect(mistakeOf(() => createProjects(folder, names))).toMatch(expected);
  expect(read(folder)).toBe(text);
});

describe("in a workspace", () => {
  const workspace = (files) =>
    makeFolder({
      "Forc.toml": '[workspace]\nmembers = ["amm", "lib", "pool"]\n[workspace.metadata.index]\nnamespace = "acme"\n',
      "amm/Forc.toml": packageManifest("amm"),
      "amm/src/main.sw": "// Not a library;\ncontract;\n",
      "lib/Forc.toml": packageManifest("lib"),
      "lib/src/main.sw": "/* For the contract; */ library;\n",
      "pool/Forc.toml": packageManifest("pool"),
      "pool/src/main.sw": "contract;\n",
      ...files,
    });
  const namesOf = ({ created }) => created.map(({ project }) => `${project.namespace}/${project.identifier}`);

  test("gives each contract a section, without the keys that it inherits", () => {
    const folder = workspace();
    expect(namesOf(createProjects(folder, {}))).toEqual(["acme/amm", "acme/pool"]);
    expect(read(folder, "amm")).toBe(`${HEAD}\n[project.metadata.index]\nidentifier = "amm"\n${SCHEMA}\n`);
    expect(read(folder, "lib")).toBe(packageManifest("lib"));
  });

  test("keeps to the members that have a section, if any has", () => {
    expect(namesOf(createProjects(workspace({ "amm/Forc.toml": indexedManifest() }), {}))).toEqual(["acme/amm"]);
  });

  test("writes nothing when two members would share a name", () => {
    const folder = workspace();
    expect(mistakeOf(() => createProjects(folder, { identifier: "one" }))).toContain(
      "both name their indexer acme/one",
    );
    expect(read(folder, "amm")).toBe(HEAD);
  });
});

test("default names fit the rules, whatever they come from", () => {
  expect(defaultNamespace("amm", "José.García")).toBe("jose-garcia");
  expect(defaultNamespace("amm", "graph")).toBe("amm");
  expect(defaultNamespace("pg_pool", "pg_admin")).toBe("default");
  expect(defaultIdentifier("1Delta_Market")).toBe("delta_market");
  fc.assert(
    fc.property(fc.string({ unit: "grapheme", maxLength: 60 }), fc.string({ size: "medium" }), (user, name) => {
      checkName("namespace", defaultNamespace(name, user));
      checkName("identifier", defaultIdentifier(name));
    }),
  );
});
