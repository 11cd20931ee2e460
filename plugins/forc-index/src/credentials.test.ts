import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stateFolder } from "@forc-index/service/state-folder";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { makeFolder, mistakeOf } from "../../../test/cli/sway-project.ts";
import { findToken, saveToken } from "./credentials.ts";

beforeEach(() => void vi.stubEnv("FORC_INDEX_HOME", makeFolder()));
afterEach(() => void vi.unstubAllEnvs());

const tokenFiles = () => readdirSync(join(stateFolder(), "tokens")).map((name) => join(stateFolder(), "tokens", name));

test("a token is found for its own service alone", () => {
  saveToken("http://127.0.0.1:29987", "old");
  saveToken("http://localhost:29987/", "local");
  saveToken("https://indexer.example", "hosted");
  expect(findToken("http://127.0.0.1:29987")).toBe("local");
  expect(findToken("https://INDEXER.example:443/path")).toBe("hosted");
  for (const other of ["http://127.0.0.1:29988", "http://indexer.example", "https://a.indexer.example"]) {
    expect(findToken(other)).toBeUndefined();
  }
  expect(tokenFiles().map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);
});

test("a damaged file is named, and not quoted", () => {
  saveToken("https://indexer.example", "hosted");
  writeFileSync(tokenFiles()[0], "secret");
  const message = mistakeOf(() => findToken("https://indexer.example"));
  expect(message).toContain(`${tokenFiles()[0]}: it is damaged`);
  expect(message).not.toContain("secret");
});
