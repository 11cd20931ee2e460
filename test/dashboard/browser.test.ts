import { afterAll, beforeAll, describe } from "vitest";
import { makeId, startReplayNode } from "../replay/index.ts";
import { describeBrowser, startDashboard } from "../support/browser.ts";
import { createTestDatabase } from "../support/database.ts";
import { checkAccounts } from "./account-checks.ts";
import { checkBrowsing } from "./browsing-checks.ts";
import { checkClients } from "./client-checks.ts";
import { guestbookBlocks } from "./guestbook.ts";
import { checkMainJob } from "./main-job-checks.ts";
import { checkServicePages } from "./service-checks.ts";

// One file, so that the dashboard is built once, and one service and one browser serve every test.
describeBrowser("the dashboard, in Chromium", () => {
  const run = {};
  beforeAll(async () => {
    run.database = await createTestDatabase();
    run.node = await startReplayNode({ blocks: guestbookBlocks(), absentContracts: [makeId("absent")] });
    run.service = await startDashboard(run.node.url, run.database.url, { FORC_INDEX_SIGN_UP: "open" });
  }, 400_000);
  afterAll(async () => {
    await run.service?.close();
    await run.node?.close();
    await run.database?.close();
  });

  describe("the main job", { timeout: 300_000 }, () => checkMainJob(run));
  describe("browsing", () => checkBrowsing(run));
  describe("other people's clients", () => checkClients(run));
  describe("the service", () => checkServicePages(run));
  describe("accounts", () => checkAccounts(run));
});
