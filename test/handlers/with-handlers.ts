import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { handlerLayout } from "@forc-index/handlers/api";
import { bundleScript, planIndexer } from "@forc-index/project";
import { expect } from "vitest";
import { eventually } from "../support/service-client.ts";

/** The bundle with these entities, and with the TypeScript as its handlers.ts. All of the API is imported on line 1. */
export function withHandlers(bundle, entities, source) {
  const folder = mkdtempSync(join(tmpdir(), "forc-index-handlers-"));
  try {
    symlinkSync(resolve("node_modules"), join(folder, "node_modules"));
    const layout = handlerLayout(planIndexer({ ...bundle, entities }));
    const names = layout.entities.map(({ name }) => name).join(", ");
    const api =
      "on, onMessage, onInterval, hashId, Decimal, onAll, onReceipt, onTransaction, onBlock, onInit, onSetup, contracts";
    const entry = join(folder, "handlers.ts");
    writeFileSync(entry, `import { ${api}, ${names} } from "forc-index/generated";\n${source}`);
    const { code, sourceMap } = bundleScript({ folder, entry, layout });
    return { ...bundle, entities, handlers: { code, sourceMap } };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Waits for an indexer to fail, and gives its deployment. */
export function failed(platform, name = "acme/app", patienceMs = undefined) {
  return eventually(async () => {
    const [live] = await platform.deployments(name);
    expect(live.status, JSON.stringify(live)).toBe("FAILED");
    return live;
  }, patienceMs);
}

/** An entity's current rows by id, read through the SQL view. */
export async function entityRows(platform, table, columns, schema = "acme.app") {
  return [...(await platform.sql.unsafe(`select ${columns} from "${schema}"."${table}" order by id`))];
}

/** What handlers have logged, and the errors. */
export async function loggedLines(platform, identifier = "app") {
  const lines = await platform.sql`
    select message from forc_index.log_lines line join forc_index.deployments d on d.id = line.deployment
    where identifier = ${identifier} and (block_height is not null) order by line.id`;
  return lines.map(({ message }) => message);
}

export const TOTAL = "type Total @entity { id: ID! sum: U64! count: U32! }";

/** The running total of the ledger's payments. */
export const ADD_TO_TOTAL = `on.Paid(({ event }) => {
  const total = Total.getOrCreate("all", { sum: 0n, count: 0 });
  Total.save({ ...total, sum: total.sum + event.amount, count: total.count + 1 });
});`;
