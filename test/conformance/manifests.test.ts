import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createProjects, findProjects } from "@forc-index/project";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { isOneInsertion, makeFolder } from "../cli/sway-project.ts";
import { corpusPath, describeCorpus } from "../support/corpus.ts";

describeCorpus("create on real manifests", () => {
  const manifests = readdirSync(corpusPath("manifests"), { recursive: true })
    .filter((name) => name.endsWith("Forc.toml"))
    .map((name) => [name, readFileSync(corpusPath("manifests", name))])
    .filter(([, bytes]) => /^\[project\]/m.test(bytes.toString()));

  test("finds some", () => expect(manifests.length).toBeGreaterThan(10));

  test.each(manifests)("%s", (_, before) => {
    const folder = makeFolder({ "Forc.toml": before });
    const read = () => readFileSync(join(folder, "Forc.toml"));
    const { addedKeys } = createProjects(folder, {}).created[0];
    const after = read();
    expect(addedKeys.length > 0 ? isOneInsertion(before, after) : after.equals(before)).toBe(true);

    const { metadata } = parse(after.toString()).project;
    const { namespace, identifier, schema_path } = metadata.index ?? metadata.indexing;
    expect(`${namespace}/${identifier}`).toMatch(/^[a-z][a-z0-9_-]{0,30}\/[a-z][a-z0-9_-]{0,30}$/);
    expect(schema_path).toBeTypeOf("string");
    expect(findProjects(folder).projects).toMatchObject([{ namespace, identifier }]);

    createProjects(folder, {});
    expect(read().equals(after)).toBe(true);
  });
});
