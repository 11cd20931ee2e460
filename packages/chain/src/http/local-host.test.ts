import { expect, test } from "vitest";
import { isLocalUrl, isLoopbackHost, isPrivateHost, isSameServer } from "./local-host.ts";

test.each([
  ["localhost", true, true, true],
  ["LOCALHOST", true, true, true],
  ["127.0.0.1", true, true, true],
  ["127.8.9.10", true, true, true],
  ["[::1]", true, true, true],
  ["0.0.0.0", false, true, true],
  ["[::]", false, true, true],
  ["192.168.1.2", false, false, true],
  ["node", false, false, true],
  ["node.internal", false, false, true],
  ["localhost.example", false, false, false],
  ["127.0.0.1.example", false, false, false],
  ["127.example", false, false, false],
])("%s: loopback %s, local %s, private %s", (host, ...expected) => {
  expect([isLoopbackHost(host), isLocalUrl(`http://${host}:4000/v1`), isPrivateHost(host)]).toEqual(expected);
});

test("only a URL's host makes it local", () => {
  for (const url of [undefined, "", "localhost", "http://localhost:1@a.example", "http://a.example//localhost"]) {
    expect(isLocalUrl(url), url).toBe(false);
  }
});

test("the usual names of this machine reach one server, on one port", () => {
  for (const host of ["localhost", "0.0.0.0", "[::1]"]) {
    expect(isSameServer(`http://${host}:4000`, "http://127.0.0.1:4000")).toBe(true);
  }
  for (const other of ["http://127.0.0.1:4001", "http://127.0.0.2:4000", "https://127.0.0.1:4000", "no URL"]) {
    expect(isSameServer(other, "http://127.0.0.1:4000"), other).toBe(false);
  }
});
