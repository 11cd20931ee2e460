/** Anyone can log a string, and a spreadsheet would run one that starts so. A negative number is only a number. */
const FORMULA = /^(?!-\d+(\.\d+)?$)(\s*[=+\-@＝＋－＠]|[\t\r\n'])/;

export function cellText(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}

function printCell(value: unknown): string {
  if (value === null) return "";
  const text = cellText(value).replace(FORMULA, "'$&");
  // Spreadsheets in many countries split on semicolons. Quotes also tell an empty text from null.
  return /^$|^\s|\s$|[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** As RFC 4180 has it. A quote mark that guards against a formula is itself guarded, so it can be taken off. */
export const printCsvLine = (values: readonly unknown[]): string => `${values.map(printCell).join(",")}\r\n`;
