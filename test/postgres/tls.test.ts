import { execFileSync, spawnSync } from "node:child_process";
import { chownSync, copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openPool, startEmbeddedPostgres } from "@forc-index/postgres";
import { afterAll, afterEach, beforeAll, expect, inject, test, vi } from "vitest";
import { describeUnless } from "../support/skip.ts";
import { askBothDrivers, expectRefusal, expectToIndex, lacking, openFolder, serverUser } from "./servers.ts";

const IS_ENCRYPTED = "select ssl from pg_stat_ssl where pid = pg_backend_pid()";
const MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];

describeUnless(lacking("psql", "openssl"))("a Postgres with a private CA", () => {
  let folder;
  let server;
  let port;
  const file = (name) => join(folder, name);
  const urlOf = (user, query, host = "localhost") => `postgres://${user}:hunter2@${host}:${port}/postgres?${query}`;

  beforeAll(async () => {
    folder = openFolder();
    const openssl = (line) => execFileSync("openssl", line.split(" "), { cwd: folder, stdio: "pipe" });
    const certify = (name, subject, more = "") =>
      openssl(
        `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key -out ${name}.crt -subj /CN=${subject}${more}`,
      );
    const signed = " -CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE";
    certify("ca", "ca");
    certify("other", "other");
    certify("server", "localhost", `${signed} -addext subjectAltName=DNS:localhost`);
    certify("client", "certified", signed);
    openssl("pkey -in client.key -aes256 -passout pass:sesame -out locked.key");
    writeFileSync(file("index"), "");
    writeFileSync(file("ca.cnf"), "[ca]\ndefault_ca=d\n[d]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=1\n");
    openssl("ca -config ca.cnf -cert ca.crt -keyfile ca.key -revoke server.crt");
    openssl("ca -config ca.cnf -cert ca.crt -keyfile ca.key -gencrl -out revoked.crl");
    mkdirSync(file("sockets"));
    if (serverUser) for (const name of ["server.key", "sockets"]) chownSync(file(name), serverUser.uid, serverUser.gid);
    writeFileSync(
      file("hba"),
      `local all all scram-sha-256
       hostssl all certified all cert
       hostssl all encrypted all scram-sha-256
       hostnossl all plain all scram-sha-256
       host all either,postgres all scram-sha-256`,
    );
    const settings = {
      fsync: "off",
      ssl: "on",
      ssl_cert_file: file("server.crt"),
      ssl_key_file: file("server.key"),
      ssl_ca_file: file("ca.crt"),
      hba_file: file("hba"),
      unix_socket_directories: file("sockets"),
    };
    server = await startEmbeddedPostgres(file("data"), { settings });
    port = new URL(server.url).port;
    const sql = openPool(server.url, { connections: 1 });
    for (const role of ["certified", "encrypted", "plain", "either"]) {
      await sql.unsafe(`create role ${role} login password 'hunter2'; grant create on database postgres to ${role}`);
    }
    await sql.end();
  });
  afterAll(async () => {
    await server.stop();
    rmSync(folder, { recursive: true });
  });
  afterEach(() => vi.unstubAllEnvs());

  /** Both drivers must do what libpq does: "tls", "plain" or "refused". */
  async function expectAsLibpq(url, env = {}) {
    for (const [name, value] of Object.entries({ HOME: folder, ...env })) vi.stubEnv(name, value);
    const { stdout } = spawnSync("psql", ["-XAtwc", IS_ENCRYPTED, url], { encoding: "utf8", env: process.env });
    const libpq = { t: "tls", f: "plain", "": "refused" }[stdout.trim()];
    const answers = await askBothDrivers(url, IS_ENCRYPTED);
    const ours = answers.map((row) => (row instanceof Error ? "refused" : row.ssl ? "tls" : "plain"));
    expect(ours, `${url} ${answers}`).toEqual([libpq, libpq]);
    vi.unstubAllEnvs();
    return libpq;
  }

  test.each(MODES)("sslmode=%s does what libpq does, whatever the CA, host name and pg_hba.conf", async (mode) => {
    const outcomes = [await expectAsLibpq(`${inject("postgresUrl")}?sslmode=${mode}`)];
    for (const user of ["encrypted", "plain", "either"]) {
      for (const root of ["", `&sslrootcert=${file("ca.crt")}`, `&sslrootcert=${file("other.crt")}`]) {
        for (const host of ["localhost", "127.0.0.1"]) {
          outcomes.push(await expectAsLibpq(urlOf(user, `sslmode=${mode}${root}`, host)));
        }
      }
    }
    expect(outcomes).toEqual(expect.arrayContaining([mode === "disable" ? "plain" : "tls", "refused"]));
  });

  test("client certificates, revocation, variables and default files are as libpq has them", async () => {
    const [root, cert] = [`sslrootcert=${file("ca.crt")}`, `sslcert=${file("client.crt")}`];
    writeFileSync(file("passwords"), `localhost:${port}:*:either:hunter2\n`, { mode: 0o600 });
    mkdirSync(file("home/.postgresql"), { recursive: true });
    const defaults = { "ca.crt": "root.crt", "client.crt": "postgresql.crt", "client.key": "postgresql.key" };
    for (const [from, to] of Object.entries(defaults)) copyFileSync(file(from), file(`home/.postgresql/${to}`));
    const byVariables = { PGHOST: "localhost", PGPORT: port, PGUSER: "either", PGDATABASE: "postgres" };

    for (const [expected, url, env] of [
      ["tls", urlOf("either", "")],
      ["refused", urlOf("certified", "sslmode=require")],
      ["tls", urlOf("certified", `${cert}&sslkey=${file("client.key")}`)],
      ["tls", urlOf("certified", `${cert}&sslkey=${file("locked.key")}&sslpassword=sesame`)],
      ["refused", urlOf("certified", `${cert}&sslkey=${file("locked.key")}&sslpassword=wrong`)],
      ["tls", urlOf("certified", ""), { PGSSLCERT: file("client.crt"), PGSSLKEY: file("client.key") }],
      ["tls", urlOf("certified", "sslmode=verify-full"), { HOME: file("home") }],
      ["refused", urlOf("either", `sslmode=verify-ca&${root}&sslcrl=${file("revoked.crl")}`)],
      ["tls", urlOf("either", "channel_binding=require&sslsni=0&ssl_min_protocol_version=TLSv1.3")],
      ["refused", urlOf("plain", "channel_binding=require")],
      ["plain", urlOf("either", ""), { PGSSLMODE: "disable" }],
      ["tls", urlOf("either", "sslmode=require"), { PGSSLMODE: "disable", PGTARGETSESSIONATTRS: "any" }],
      ["tls", "postgres://", { ...byVariables, PGPASSWORD: "hunter2" }],
      ["tls", "postgresql://", { ...byVariables, PGPASSFILE: file("passwords") }],
      ["plain", `postgres://either:hunter2@/postgres?host=${file("sockets")}&port=${port}&sslmode=require`],
      ["plain", urlOf("either", "", encodeURIComponent(file("sockets")))],
    ]) {
      expect(await expectAsLibpq(url, env), url).toBe(expected);
    }
  });

  test("sslnegotiation=direct and require_auth work", async () => {
    vi.stubEnv("PGSSLNEGOTIATION", "direct");
    const ask = (query) => askBothDrivers(urlOf("either", `sslmode=require&${query}`), IS_ENCRYPTED);
    expect(await ask("require_auth=scram-sha-256")).toEqual([{ ssl: true }, { ssl: true }]);
    expect(await ask("require_auth=md5")).toMatchObject(Array(2).fill({ code: "AUTH_METHOD_REFUSED" }));
  });

  test("the service runs with sslmode=require and its queue in Postgres, and names what a wrong CA needs", async () => {
    await expectRefusal({ DATABASE_URL: urlOf("encrypted", "sslmode=verify-full") }, /certificate.*sslrootcert/s);
    await expectToIndex({ DATABASE_URL: urlOf("encrypted", "sslmode=require") });
  });
});
