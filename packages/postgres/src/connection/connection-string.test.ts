import { expect, test } from "vitest";
import { readConnectionString } from "./connection-string.ts";

test("a URL has several hosts, escapes and settings, and wins over the variables", () => {
  const options = encodeURIComponent("-c work_mem=8MB --temp-buffers=16MB -ca.b=c\\ d endpoint=ep-1");
  const url = `postgresql://a%40b:p@s+s%2F@one:1,[::1],three:3/my%20db?options=${options}&random_page_cost=1.1`;
  expect(readConnectionString(url, { PGUSER: "other", PGAPPNAME: "mine", PGCONNECT_TIMEOUT: "3" })).toMatchObject({
    address: "one:1,[::1]:5432,three:3",
    user: "a@b",
    password: "p@s+s/",
    database: "my db",
    applicationName: "mine",
    connectTimeout: 3,
    settings: { work_mem: "8MB", temp_buffers: "16MB", "a.b": "c d", random_page_cost: "1.1" },
    startupOptions: "endpoint=ep-1",
  });
});

test.each([
  ["?sslmode=no-verify", {}, `DATABASE_URL's sslmode is "no-verify"`],
  ["", { PGSSLMODE: "yes" }, 'PGSSLMODE is "yes"'],
  ["", { PGSERVICE: "main" }, "PGSERVICE is not supported"],
  ["?replication=database", {}, "replication is not supported"],
  ["?gssencmode=require", {}, "gssencmode"],
  ["?target_session_attrs=standby", {}, "target_session_attrs"],
  ["?connect_timeout=soon", {}, "connect_timeout"],
  ["?require_auth=md5,!none", {}, "require_auth"],
  ["?port=1,2", {}, "2 ports for 1 hosts"],
  ["?statement_timeout=5", {}, "DATABASE_URL sets statement_timeout"],
  ["", { PGOPTIONS: "-c DateStyle=German" }, "PGOPTIONS sets DateStyle"],
  ["?sslrootcert=/no/such/file", {}, "Cannot read DATABASE_URL's sslrootcert"],
  ["?sslrootcert=system&sslmode=require", {}, "sslrootcert=system"],
  ["?sslnegotiation=direct", {}, "sslnegotiation=direct"],
  ["?sslmode", {}, "not a postgres:// URL"],
])("%j with %j is refused by name", (query, env, message) => {
  expect(() => readConnectionString(`postgres://user@host/db${query}`, env).tlsAttempts()).toThrow(message);
});

test.each(["12345678/x", "1234?x", "12/34"])("the unescaped password %s is never shown", (password) => {
  const read = () => readConnectionString(`postgres://user:${password}@host/db`, {});
  expect(read).toThrow(/^DATABASE_URL is not a postgres:\/\/ URL\.$/);
});
