import { chmodSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { makeFolder } from "../../../test/cli/sway-project.ts";
import { checkTools } from "./tools.ts";

test("notices fuelup's forc-index only when it comes first on PATH", () => {
  const programs = [".fuelup/bin/forc-index", ".fuelup/bin/forc", "npm/forc-index.js"];
  const folder = makeFolder(Object.fromEntries(programs.map((name) => [name, ""])));
  for (const name of programs) chmodSync(join(folder, name), 0o755);
  symlinkSync("forc-index.js", join(folder, "npm/forc-index"));
  const check = (...folders) =>
    checkTools(folders.map((name) => join(folder, name)).join(delimiter), join(folder, programs[2]));

  expect(check(".fuelup/bin", "npm")[0]).toMatchObject({
    level: "problem",
    message: expect.stringContaining("fuelup's old"),
  });
  expect(check("npm", ".fuelup/bin").map(({ subject, level }) => `${subject} ${level}`)).toEqual([
    "forc-index ok",
    "forc ok",
    "forc-deploy note",
    "fuel-core note",
  ]);
});
