import { mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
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

test.each([
  ["http://localhost:29987", "http%3A%2F%2F127.0.0.1%3A29987.json"],
  ["http://0.0.0.0:29987", "http%3A%2F%2F127.0.0.1%3A29987.json"],
  ["http://127.0.0.2:29987", "http%3A%2F%2F127.0.0.2%3A29987.json"],
  ["http://[::1]:29987", "http%3A%2F%2F%5B%3A%3A1%5D%3A29987.json"],
  ["https://indexer.example/path", "https%3A%2F%2Findexer.example.json"],
])("the token that 0.1.0 saved for %s is found", (url, name) => {
  mkdirSync(join(stateFolder(), "tokens"));
  writeFileSync(join(stateFolder(), "tokens", name), '{"version":1,"token":"saved"}\n');
  expect(findToken(url)).toBe("saved");
});

test("a damaged file is named, and not quoted", () => {
  saveToken("https://indexer.example", "hosted");
  writeFileSync(tokenFiles()[0], "secret");
  const message = mistakeOf(() => findToken("https://indexer.example"));
  expect(message).toContain(`${tokenFiles()[0]}: it is damaged`);
  expect(message).not.toContain("secret");
});
