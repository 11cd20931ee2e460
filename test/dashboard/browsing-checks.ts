import { text } from "node:stream/consumers";
import { beforeAll, expect, test } from "vitest";
import { withHandlers } from "../handlers/with-handlers.ts";
import { range } from "../indexing/ledger.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { FAILURE_HEIGHT, GUESTBOOK, guestbookAbi, guestOf, HTML, LARGEST, TIP } from "./guestbook.ts";
import { addFilter, button, clipboard, column, link, openTab, sees } from "./pages.ts";

const BOOK = "/indexers/acme/book";

export function checkBrowsing(run) {
  const open = (path, options) => run.service.open(`${path}#token=${run.service.token}`, options);
  const deploy = (identifier, range) =>
    run.service.deploy(makeBundle({ abi: guestbookAbi, ids: [GUESTBOOK], ...range }, { identifier }));
  beforeAll(() => deploy("book", { endBlock: TIP }));

  test("shows a private indexer's rows, and downloads them", async () => {
    await run.service.deploy(
      makeBundle({ abi: guestbookAbi, ids: [GUESTBOOK], endBlock: TIP }, { identifier: "diary", private: true }),
    );
    const page = await open("/indexers/acme/diary/tables/Signed");
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download CSV").click()]);
    expect(download.suggestedFilename()).toBe(`diary-Signed-${TIP}.csv`);
    expect((await text(await download.createReadStream())).match(/^0x/gm)).toHaveLength(60);
  });

  test("pages, sorts and filters a table, and the address keeps the view", async () => {
    const page = await open(`${BOOK}/tables/Signed`);
    const shows = (heights) => eventually(async () => expect(await column(page, "Block")).toEqual(heights.map(String)));
    await shows(range(36, 60).reverse());
    await button(page, "Next page").click();
    await shows(range(11, 35).reverse());
    await button(page, "Next page").click();
    await shows(range(1, 10).reverse());
    expect(await button(page, "Next page").isDisabled()).toBe(true);
    await button(page, "Previous page").click();
    await shows(range(11, 35).reverse());

    await button(page, "gift").click();
    await shows(range(36, 60).reverse());
    await button(page, "gift").click();
    await shows(range(1, 25));
    await addFilter(page, "note", "starts with", "note 1");
    await addFilter(page, "_timestamp", "<", "2025-01-01 12:00");
    await shows([1, 10, 11]);
    await page.reload();
    await shows([1, 10, 11]);

    await addFilter(page, "gift", "=", "1,5");
    await sees(page.getByRole("alert"), "1,5");
    await button(page, "Remove the filter gift = 1,5").click();
    await addFilter(page, "note", "contains", '" }) { \\');
    await sees(page, "No rows match");
  });

  test("copies whole hashes, exact rows and code that runs", async () => {
    const page = await open(`${BOOK}/tables/Signed`);
    await button(page, `Copy ${guestOf(60)}`).click();
    expect(await clipboard(page)).toBe(guestOf(60));
    await button(page, "Show the whole row").first().press("Enter");
    await sees(page.getByRole("dialog"), HTML);
    await button(page, "Copy as JSON").click();
    expect(JSON.parse(await clipboard(page))).toMatchObject({ gift: String(LARGEST), note: HTML });
    await page.keyboard.press("Escape");
    await eventually(async () => expect(await page.locator(":focus").getAttribute("title")).toBe("Show the whole row"));

    await openTab(page, "Overview");
    await button(page, "Copy the code").click();
    const data = await new Function(`return (async () => { ${await clipboard(page)} return data; })()`)();
    expect(data.Signed.nodes.map(({ note }) => note).slice(0, 2)).toEqual([HTML, "note 59"]);
  });

  test("browses entities that refer to each other, and shows their handler's log lines as text", async () => {
    const entities = `type Book @entity { id: ID! last: Page pages: [Page!]! @derivedFrom(field: "book") }
      type Page @entity { id: ID! book: Book! gift: U256! words: [String!]! }`;
    const handlers = `on.Signed(({ event, meta }) => {
      const id = "page " + meta.blockHeight;
      Page.save({ id, book: "only", gift: event.gift, words: event.note.split(" ") });
      Book.save({ id: "only", last: id });
      console.log(event.note);
    });`;
    const bundle = makeBundle({ abi: guestbookAbi, ids: [GUESTBOOK], endBlock: TIP }, { identifier: "pages" });
    await run.service.deploy(withHandlers(bundle, entities, handlers));
    const page = await open("/indexers/acme/pages/tables/Page");
    await sees(page, /^60 rows$/);
    await addFilter(page, "words", "contains", "17");
    await eventually(async () => expect(await column(page, "gift")).toEqual(["17,000"]));
    await page.getByRole("navigation", { name: "Tables" }).getByRole("link", { name: "Book" }).click();
    await eventually(async () => expect(await column(page, "last_id")).toEqual(["page 60"]));
    await openTab(page, "Logs");
    await sees(page, HTML);
  });

  test("the chart counts rows by time, and reads by keyboard", async () => {
    const page = await open(BOOK);
    await page.getByRole("slider").press("ArrowLeft");
    await sees(page, "1 row in the hour from 2025-01-03 12:00 UTC");
    await page.getByLabel("30d").check();
    await sees(page, "60 rows, a bar for every day");
    // Block N is at hour N, so the first day has blocks 1 to 23 and the third has 48 to 60.
    for (const [key, caption] of [
      ["End", "13 rows in the day from 2025-01-03"],
      ["ArrowLeft", "24 rows in the day from 2025-01-02"],
      ["ArrowLeft", "23 rows in the day from 2025-01-01"],
    ]) {
      await page.getByRole("slider").press(key);
      await sees(page, caption);
    }
  });

  test("shows failures, undecoded logs and log lines, and fits a phone in either theme", async () => {
    const page = await open(BOOK, { viewport: { width: 360, height: 740 }, colorScheme: "dark" });
    const fits = async () => expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await page.getByRole("slider").waitFor();
    await fits();
    await openTab(page, "Failures");
    await eventually(async () => expect(await column(page, "Block")).toEqual([String(FAILURE_HEIGHT)]));
    expect(await column(page, "code")).toEqual(["42"]);
    await fits();
    await openTab(page, "Undecoded");
    await eventually(async () => expect(await column(page, "data")).toEqual(["0xabcd"]));
    await openTab(page, "Logs");
    const { lines } = (await run.service.request("GET", "/indexers/acme/book/logs")).body;
    await sees(page, lines[0].message);
    await fits();
    await link(page, "Indexers").click();
    await sees(page, "Completed");
    await fits();

    const isDark = () =>
      page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.documentElement).backgroundColor)) < 128);
    expect(await isDark()).toBe(true);
    await button(page, "Use the light theme").click();
    await page.reload();
    await sees(page, "Completed");
    expect(await isDark()).toBe(false);
  });

  test("stops, resumes and removes an indexer, and rides out a service that does not answer", async () => {
    await deploy("doomed");
    const page = await open("/indexers/acme/doomed/deployments", { refusals: [404, 502] });
    await button(page, "Stop").click();
    await sees(page, /^Stopped$/);
    await page.route("**/v1/**", (route) => route.fulfill({ status: 502, body: "Bad Gateway" }));
    await sees(page.getByRole("alert"), "HTTP 502");
    await page.unrouteAll();
    await button(page, "Resume").click();
    await sees(page, /^Live$/);
    expect(await page.getByRole("alert").count()).toBe(0);

    await button(page, "Remove").click();
    expect(await button(page.getByRole("dialog"), "Remove").isDisabled()).toBe(true);
    await page.getByLabel("Type doomed to confirm").fill("doomed");
    await page.keyboard.press("Enter");
    await link(page, "book").waitFor();
    await page.goBack();
    await sees(page, "There is no indexer acme/doomed");
  });
}
