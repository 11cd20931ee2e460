import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { cliPath, startCli } from "./cli.ts";
import { ADMIN_TOKEN, connectToService } from "./service-client.ts";
import { describeUnless } from "./skip.ts";

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

export const describeBrowser = describeUnless(!executablePath && "chromium is not on PATH");

export const launchBrowser = () => chromium.launch({ executablePath });

/** Builds the dashboard, unless turbo has it cached, and puts it beside the bundled command. */
async function buildDashboard() {
  await promisify(execFile)("npm", ["run", "build:dashboard"]);
  cpSync("apps/dashboard/dist", join(dirname(cliPath()), "../dashboard"), { recursive: true });
}

/**
 * The bundled `forc-index start` on a node and a database, and a Chromium to look at it with.
 *
 * @example const { open } = await startDashboard(node.url, database.url); const page = await open("/tokens");
 */
export async function startDashboard(nodeUrl, databaseUrl, settings = {}) {
  await buildDashboard();
  const home = mkdtempSync(join(tmpdir(), "forc-index-dashboard-"));
  const env = { DATABASE_URL: databaseUrl, FORC_INDEX_ADMIN_TOKEN: ADMIN_TOKEN, FORC_INDEX_HOME: home, ...settings };
  const service = await startCli(["--fuel-node", nodeUrl], { env });
  const stop = () => service.stop().then(() => rmSync(home, { recursive: true }));
  const browser = await launchBrowser().catch(async (error) => {
    await stop();
    throw error;
  });

  /**
   * A page in a profile of its own. The test fails on any console error, uncaught error or request to another origin.
   * Chromium logs each refused request as an error, so `refusals` lists the HTTP statuses that the test provokes.
   */
  async function open(path, { refusals = [], prepare, ...options } = {}) {
    const permissions = ["clipboard-read", "clipboard-write"];
    const context = await browser.newContext({ baseURL: service.url, permissions, ...options });
    context.setDefaultTimeout(60_000);
    const faults = [];
    context.on("console", (message) => {
      const status = Number(/responded with a status of (\d+)/.exec(message.text())?.[1]);
      if (message.type() !== "error" || refusals.includes(status)) return;
      faults.push(`${message.text()} (${message.location().url})`);
    });
    context.on("weberror", (fault) => faults.push(fault.error().stack));
    context.on("request", (request) => {
      const { origin, protocol } = new URL(request.url());
      if (origin !== service.url && protocol !== "data:") faults.push(`A request went to ${request.url()}`);
    });
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    const page = await context.newPage();
    await prepare?.(page);
    await page.goto(path);
    return page;
  }

  return { ...connectToService(service.url), open, close: () => browser.close().finally(stop) };
}
