import { UserError } from "@forc-index/errors";
import { allColumns, type Column, labelOf, type Table } from "./read-schema.ts";
import type { Filter, View } from "./view.ts";

export const PAGE_SIZE = 25;

const NUMBER_TYPE = /^([UI]\d+|Int|Float|BigInt|BigDecimal)$/;
const SHORT_LINE = 60;

export function isNumeric({ type, isList }: Column): boolean {
  return !isList && NUMBER_TYPE.test(type);
}

/** The only values that a filter can have, where there are few. */
export function choicesOf(column: Column, operator: string): readonly string[] | undefined {
  const asksWhether = /^_?is(Null|Empty)_*$/.test(operator);
  return asksWhether || column.type === "Boolean" ? ["true", "false"] : column.enumValues;
}

function printJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(printJson).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const fields = Object.entries(value).map(([name, field]) => {
    if (!/^[_a-z]\w*$/i.test(name)) throw new UserError(`GraphQL cannot spell the key ${JSON.stringify(name)}.`);
    return `${name}: ${printJson(field)}`;
  });
  return `{ ${fields.join(", ")} }`;
}

function printValue(column: Column, { field, operator, value }: Filter): string {
  const choices = choicesOf(column, operator);
  if (choices?.includes(value)) return value;
  if (choices) throw new UserError(`That is not a value of ${field}.`, `Choose among ${choices.join(", ")}.`);
  if (column.type === "String") return JSON.stringify(value);
  const text = value.trim();
  // Numbers and times are taken as the grid shows them. A comma that groups no thousands is left to be refused.
  if (/^-?\d{1,3}(,\d{3})+$/.test(text) && NUMBER_TYPE.test(column.type))
    return JSON.stringify(text.replaceAll(",", ""));
  const [, day, time = "00:00", seconds = ":00"] = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(:\d\d)?)?$/.exec(text) ?? [];
  if (day && column.type === "DateTime") return `"${day}T${time}${seconds}Z"`;
  if (column.type !== "Json") return JSON.stringify(text);
  try {
    return printJson(JSON.parse(text));
  } catch (error) {
    throw error instanceof SyntaxError
      ? new UserError(`${field} takes JSON.`, 'For example `{ "amount": "5" }`.')
      : error;
  }
}

const nest = (path: readonly string[], inner: string): string =>
  path.reduceRight((text, name) => `{ ${name}: ${text} }`, inner);

function findColumn(table: Table, field: string, serves: (column: Column) => boolean, use: string): Column {
  const column = allColumns(table.columns).find((each) => labelOf(each) === field && serves(each));
  if (!column) throw new UserError(`${table.name} cannot be ${use} by ${field} like that.`);
  return column;
}

/** The `where` argument, or none. Only names that the schema has get into a query, and values only as literals. */
export function printWhere(table: Table, filters: readonly Filter[]): string[] {
  const tests = filters.map((filter) => {
    const column = findColumn(table, filter.field, ({ operators }) => operators.includes(filter.operator), "filtered");
    return nest([...column.path, filter.operator], printValue(column, filter));
  });
  if (tests.length < 2) return tests.map((test) => `where: ${test}`);
  const and = table.columns.some((column) => labelOf(column) === "and") ? "_and" : "and";
  return [`where: { ${and}: [${tests.join(", ")}] }`];
}

export function printOrder(table: Table, sort: View["sort"]): string[] {
  if (!sort) return table.kind === "entity" ? [] : ["orderBy: [{ _id: DESC }]"];
  const { path } = findColumn(table, sort.field, ({ sortable }) => sortable, "sorted");
  return [`orderBy: [${nest(path, sort.descending ? "DESC" : "ASC")}]`];
}

export function printCall(name: string, args: readonly string[]): string {
  return args.length === 0 ? name : `${name}(${args.join(", ")})`;
}

export function printBlock(head: string, lines: readonly string[]): string[] {
  return [`${head} {`.trimStart(), ...lines.map((line) => `  ${line}`), "}"];
}

export function printSelection(columns: readonly Column[]): string[] {
  return columns.flatMap(({ path, children }) => {
    const name = path.at(-1) ?? "";
    if (children.length === 0) return [name];
    const lines = printSelection(children);
    const short = `${name} { ${lines.map((line) => line.trim()).join(" ")} }`;
    return short.length <= SHORT_LINE ? [short] : printBlock(name, lines);
  });
}

/** One page of a view, with every field. */
export function printPageQuery(table: Table, { filters, sort, after, before }: View): string {
  const paging = before
    ? [`last: ${PAGE_SIZE}`, `before: ${JSON.stringify(before)}`]
    : [`first: ${PAGE_SIZE}`, ...(after ? [`after: ${JSON.stringify(after)}`] : [])];
  const call = printCall(table.name, [...printWhere(table, filters), ...printOrder(table, sort), ...paging]);
  const nodes = printBlock("nodes", printSelection(table.columns));
  return printBlock(
    "",
    printBlock(call, [...nodes, "pageInfo { hasNextPage hasPreviousPage startCursor endCursor }"]),
  ).join("\n");
}
