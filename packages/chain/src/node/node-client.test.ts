import { UserError } from "@forc-index/errors";
import { expect, test } from "vitest";
import { parseNodeUrl } from "./node-client.ts";

test.for([
  ["127.0.0.1:4000", "http://127.0.0.1:4000/v1/graphql"],
  [" localhost:4000/ ", "http://localhost:4000/v1/graphql"],
  ["[::1]:4000", "http://[::1]:4000/v1/graphql"],
  ["fuel-core", "http://fuel-core/v1/graphql"],
  ["node.example:4000", "http://node.example:4000/v1/graphql"],
  ["node.example", "https://node.example/v1/graphql"],
  ["node.example:443", "https://node.example/v1/graphql"],
  ["user:1234@node.example", "https://node.example/v1/graphql"],
  ["http://node.example/v1/graphql/", "http://node.example/v1/graphql"],
  ["HTTPS://node.example/v1", "https://node.example/v1/graphql"],
  ["https://node.example/v1/playground", "https://node.example/v1/graphql"],
  ["https://node.example/graphql", "https://node.example/v1/graphql"],
  ["https://node.example/key?a=b", "https://node.example/key/v1/graphql?a=b"],
  ["https://node.example/key/graphql", "https://node.example/key/graphql"],
])("%s is %s", ([given, expected]) => {
  expect(parseNodeUrl(given).url.href).toBe(expected);
});

test.for([
  "",
  "ws://user:secret@node.example",
  "https://user:secret/x@node.example",
  "https://user:1#secret@node.example",
])("%j is refused without being repeated", (given) => {
  expect(() => parseNodeUrl(given)).toThrow(UserError);
  expect(() => parseNodeUrl(given)).toThrow(/^The URL of a Fuel node is not a valid http or https URL.$/);
});
