import { setTimeout as sleep } from "node:timers/promises";

export const ADMIN_TOKEN = "token-of-the-operator";

/** Polls until `check` stops throwing, and returns its result. It slows down, to leave the machine to the work. */
export async function eventually(check, timeout = Number(process.env.TEST_PATIENCE_MS ?? 90_000)) {
  for (const started = Date.now(); ; await sleep(Math.min(250, 10 + (Date.now() - started) / 8))) {
    try {
      return await check();
    } catch (error) {
      if (error.isFinal || Date.now() - started > timeout) throw error;
    }
  }
}

/** A bundle for acme/<identifier>. Each contract needs `abi` and `ids`. */
export function makeBundle(contracts, { namespace = "acme", identifier = "app", ...rest } = {}) {
  const named = [contracts].flat().map((contract, place) => ({ name: `contract${place}`, startBlock: 0, ...contract }));
  return { version: 1, namespace, identifier, indexes: [], contracts: named, ...rest };
}

/** Talks to a service over HTTP, as a user would. `name` is `namespace/identifier`. */
export function connectToService(url, token = ADMIN_TOKEN) {
  /** A management route: `{ status, body }`. */
  async function request(method, path, body) {
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
    const response = await fetch(`${url}/v1${path}`, { method, headers, body: body && JSON.stringify(body) });
    return { status: response.status, body: response.status === 204 ? null : await response.json() };
  }

  async function succeed(...args) {
    const { status, body } = await request(...args);
    if (status >= 300) throw new Error(`${status}: ${JSON.stringify(body)}`);
    return body;
  }

  const deployments = async (name) => (await succeed("GET", `/indexers/${name}`)).deployments;

  /** Until the live deployment has caught up and no other is pending. Returns it. */
  function caughtUp(name, height = 0, timeout = undefined) {
    let failures = 0;
    return eventually(async () => {
      const all = await deployments(name);
      const [live] = all;
      if (live.caughtUp && live.indexedHeight >= height && !all.some(({ role }) => role === "pending")) return live;
      failures = live.status === "FAILED" && !all.some(({ role }) => role === "pending") ? failures + 1 : 0;
      throw Object.assign(new Error(`${name} has not caught up: ${JSON.stringify(all)}`), { isFinal: failures > 30 });
    }, timeout);
  }

  function upload(bundle, { reindex = false } = {}) {
    return succeed("POST", `/indexers/${bundle.namespace}/${bundle.identifier}/deployments?reindex=${reindex}`, bundle);
  }

  /** A query's data. It throws on any error. */
  async function query(name, text, variables) {
    const response = await fetch(`${url}/api/${name}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ query: text, variables }),
    });
    const { data, errors } = await response.json();
    if (errors || !data) throw new Error(`${response.status}: ${JSON.stringify(errors)}`);
    return data;
  }

  return {
    url,
    token,
    request,
    deployments,
    caughtUp,
    upload,
    query,
    /** Uploads, and waits until it has caught up. */
    async deploy(bundle, options) {
      const reply = await upload(bundle, options);
      return { ...reply, live: await caughtUp(`${bundle.namespace}/${bundle.identifier}`) };
    },
    /** Up to 10,000 of a table's rows, in chain order. */
    rows: async (name, table, fields) =>
      (await query(name, `{ ${table}(first: 10000) { nodes { ${fields} } } }`))[table].nodes,
  };
}
