import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { openPool } from "@forc-index/postgres";
import { freePort } from "../support/redis.ts";
import { ADMIN_TOKEN } from "../support/service-client.ts";

/** The Postgres role that a user granted a view to. Roles belong to the server, so no dump holds it. */
export const ANALYST = "forc_index_test_analyst";

const PRELOAD = new URL("note-variables.mjs", import.meta.url).href;

/**
 * One version of the command, with a database and a node, reached only as users reach it. The same code drives a
 * release when its fixture is made and today's build in the test.
 */
export async function install({ command, databaseUrl, nodeUrl }) {
  const folder = mkdtempSync(join(tmpdir(), "forc-index-compatibility-"));
  const sql = openPool(databaseUrl, { connections: 1 });
  await sql.unsafe(`do $$ begin create role ${ANALYST}; exception when duplicate_object then end $$`);
  const running = new Map();

  function launch(args, home, env = {}) {
    const child = spawn(process.execPath, ["--import", PRELOAD, command, ...args], {
      cwd: folder,
      env: {
        PATH: process.env.PATH,
        NOTED_VARIABLES: join(folder, "variables"),
        FORC_INDEX_HOME: join(folder, home),
        ...env,
      },
      stdio: ["ignore", "pipe", "pipe"],
    });
    const output = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"]) {
      child[stream].setEncoding("utf8").on("data", (text) => {
        output[stream] += text;
      });
    }
    return { child, output, ended: once(child, "close").then(([status]) => ({ status, ...output })) };
  }

  const urlOf = (role) => running.get(role).url;
  const tokenPath = (home) => join(home, "tokens", `${encodeURIComponent(urlOf("api"))}.json`);

  function writeFiles(files) {
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text, { mode: 0o600 });
    }
  }

  async function stop(role) {
    const { child, ended } = running.get(role);
    running.delete(role);
    child.kill();
    await ended;
  }

  async function askHttp({ method = "GET", path, body, token = ADMIN_TOKEN }) {
    const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
    const response = await fetch(urlOf("api") + path, { method, headers, body: body && JSON.stringify(body) });
    const text = await response.text();
    return {
      status: response.status,
      body: response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : null,
    };
  }

  /** The first events of a subscription. */
  async function askEvents({ path, subscription, count }) {
    const response = await fetch(urlOf("api") + path, {
      method: "POST",
      headers: { "content-type": "application/json", accept: "text/event-stream" },
      body: JSON.stringify({ query: subscription }),
    });
    let text = "";
    const events = () => [...text.matchAll(/^data: (.+)\n/gm)].map(([, data]) => JSON.parse(data));
    for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
      text += chunk;
      if (events().length >= count) break;
    }
    return events().slice(0, count);
  }

  /** Each row as an object of texts. */
  const askSql = ({ select, role }) =>
    sql.begin(async (transaction) => {
      if (role) await transaction.unsafe(`set local role ${role}`);
      const rows = await transaction.unsafe(
        `select (select jsonb_object_agg(key, value) from jsonb_each_text(to_jsonb(found))) as cells from (${select}) found`,
      );
      return rows.map(({ cells }) => cells);
    });

  const run = (args) => launch(args, "user", { FORC_INDEX_URL: urlOf("api") }).ended;

  async function askCli({ cli }) {
    const { status, stdout } = await run([...cli, "--json"]);
    return { status, body: JSON.parse(stdout) };
  }

  return {
    sql,
    urlOf,
    run,
    stop,
    writeFiles,
    readFile: (path) => readFileSync(join(folder, path), "utf8"),
    /** Where the service saves a token, and where the user's commands look for one. */
    tokenPath,

    /** "api" or "worker". With the first alone, nothing that is stored moves. */
    async start(role) {
      const env = { DATABASE_URL: databaseUrl, FORC_INDEX_ADMIN_TOKEN: ADMIN_TOKEN, FORC_INDEX_SIGN_UP: "open" };
      const nodes = role === "worker" ? ["--fuel-node", nodeUrl] : [];
      const port = await freePort();
      const started = launch(["start", "--role", role, "--port", String(port), ...nodes], "service", env);
      running.set(role, { ...started, url: `http://127.0.0.1:${port}` });
      await new Promise((resolve, reject) => {
        const ready = role === "worker" ? /Following/ : /Listening on/;
        started.child.stderr.on("data", () => ready.test(started.output.stderr) && resolve());
        started.ended.then(({ stderr }) => reject(new Error(`\`start\` ended early:\n${stderr}`)));
      });
    },

    /** A request is plain data, so that a fixture can keep it beside its reply. */
    ask(request) {
      if (request.select) return askSql(request);
      if (request.cli) return askCli(request);
      return request.subscription ? askEvents(request) : askHttp(request);
    },

    async close() {
      await Promise.all([...running.keys()].map(stop));
      await sql.end();
      rmSync(folder, { recursive: true });
    },
  };
}
