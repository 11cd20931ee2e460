/** The steps that several tests take. */

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const link = (scope, name) => scope.getByRole("link", { name, exact: true });
export const sees = (scope, text) => scope.getByText(text).first().waitFor();

export const openTab = (page, name) =>
  page.getByRole("navigation", { name: "This indexer" }).getByRole("link", { name }).click();

/** Presses a button, then the same one in the dialog that asks. */
export async function confirm(page, verb, scope = page) {
  await button(scope, verb).click();
  await button(page.getByRole("dialog"), verb).click();
  await page.getByRole("dialog").waitFor({ state: "detached" });
}

export async function addFilter(page, field, test, value) {
  await page.getByLabel("Field", { exact: true }).selectOption(field);
  await page.getByLabel("Test", { exact: true }).selectOption({ label: test });
  await page.getByLabel("Value", { exact: true }).fill(value);
  await button(page, "Add filter").click();
}

/** The texts in one of the grid's columns. */
export function column(page, heading) {
  return page.getByRole("table", { name: /^Rows of/ }).evaluate((table, wanted) => {
    const [head, ...rows] = [...table.rows].map((row) => [...row.cells].map((cell) => cell.textContent));
    return rows.map((row) => row[head.indexOf(wanted)]);
  }, heading);
}

export const clipboard = (page) => page.evaluate(() => navigator.clipboard.readText());
