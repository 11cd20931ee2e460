import type { Value } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import { escapeText } from "@forc-index/postgres";
import { isEntityTable, type Table } from "@forc-index/schema";
import { isIndexedByPrefix, printPrefix } from "../entities/entity-indexes.ts";
import { isUnbounded, MAX_SHORT_BYTES, printHash, printLengthTest } from "../layout/unbounded-values.ts";
import { printChainCondition } from "./chain-order.ts";
import { bindValue, bindValues, familyOf, toParameter } from "./column-value.ts";
import type { Condition, FieldPath, PatternCondition, RelatedCondition, ValueCondition } from "./condition.ts";
import { printLink } from "./link.ts";
import { elementOperand, lookUpColumn, type Operand, rowOperand } from "./operand.ts";
import type { Bind } from "./statement.ts";
import { printRowsOf, rowAlias, type TableSource } from "./table-source.ts";

const OPERATORS = { eq: "=", ne: "is distinct from", gt: ">", gte: ">=", lt: "<", lte: "<=" } as const;

const PATTERN_OPERATORS = { like: "like", ilike: "ilike", similar: "similar to", regex: "~", iregex: "~*" } as const;

interface Scope {
  readonly bind: Bind;
  readonly operand: (path: FieldPath) => Operand;
  /** How many lists deep it is. */
  readonly depth: number;
  /** A faster way to say a condition, where there is one. */
  readonly shortcut?: (condition: Condition) => string | undefined;
}

function printTextTest(op: "contains" | "startsWith" | "endsWith", sql: string, needle: string, bind: Bind): string {
  const escaped = escapeText(needle);
  if (op === "startsWith") return `starts_with(${sql}, ${bind(escaped, "text")})`;
  const first = escaped.charCodeAt(0);
  if (first === 1 || first === 2) {
    // Such a needle could match from the middle of an escape, so walk the text one whole character at a time.
    const literal = escaped.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    return `${sql} ~ ${bind(`^(?:[^\u0001]|\u0001.)*${literal}${op === "endsWith" ? "$" : ""}`, "text")}`;
  }
  const text = bind(escaped, "text");
  return op === "contains" ? `strpos(${sql}, ${text}) > 0` : `right(${sql}, length(${text})) = ${text}`;
}

function printValueTest({ op, path, value }: ValueCondition, { operand, bind }: Scope): string {
  const { sql, shape } = operand(path);
  if (value === null) {
    if (op === "eq" || op === "ne") return `${sql} is ${op === "ne" ? "not " : ""}null`;
    throw new UserError(`"${op}" cannot compare with null.`, 'Give it a value, or use "isNull".');
  }
  if (op !== "contains" && op !== "startsWith" && op !== "endsWith") {
    return `${sql} ${OPERATORS[op]} ${bindValue(bind, shape, value)}`;
  }
  if (op === "contains" && familyOf(shape) === "json") return `${sql} @> ${bindValue(bind, shape, value)}`;
  if (familyOf(shape) !== "text") throw new UserError(`"${op}" tests text, and ${path.join(".")} is not text.`);
  return printTextTest(op, sql, String(value), bind);
}

function printPatternTest({ op, path, pattern }: PatternCondition, { operand, bind }: Scope): string {
  const { sql, shape } = operand(path);
  const text = familyOf(shape) === "hex" ? `('0x' || encode(${sql}, 'hex'))` : sql;
  // Our columns' own collation knows the case of ASCII letters alone.
  const collation = op === "ilike" || op === "iregex" ? ' collate "default"' : "";
  return `${text}${collation} ${PATTERN_OPERATORS[op]} ${bind(escapeText(pattern), "text")}`;
}

function printIn({ sql, shape }: Operand, values: readonly Value[], bind: Bind): string {
  const present = values.filter((value) => value !== null);
  const test = `${sql} = any(${bindValues(bind, shape, present)})`;
  return present.length === values.length ? test : `(${test} or ${sql} is null)`;
}

function printSome(list: Operand, condition: Condition, { bind, depth }: Scope): string {
  if (list.shape.kind !== "list") throw new UserError("Only a list has elements to test.");
  // No column's name holds a space, so the alias hides none.
  const element = { sql: `"element ${depth}"`, shape: list.shape.element };
  const test = print(condition, { bind, depth: depth + 1, operand: (path) => elementOperand(element, path, bind) });
  return `exists (select from jsonb_array_elements(${list.sql}) as ${element.sql} where ${test})`;
}

// SQL's null stands for false throughout: `and`, `or` and `where` treat it so, and `not` is said as `is not true`.
function print(condition: Condition, scope: Scope): string {
  const shortcut = scope.shortcut?.(condition);
  if (shortcut) return shortcut;
  switch (condition.op) {
    case "and":
    case "or":
      if (condition.conditions.length === 0) return String(condition.op === "and");
      return `(${condition.conditions.map((part) => print(part, scope)).join(` ${condition.op} `)})`;
    case "not":
      return `(${print(condition.condition, scope)}) is not true`;
    case "in":
      return printIn(scope.operand(condition.path), condition.values, scope.bind);
    case "notIn":
      return `(${printIn(scope.operand(condition.path), condition.values, scope.bind)}) is not true`;
    case "isNull":
      return `${scope.operand(condition.path).sql} is null`;
    case "isEmpty":
      return `${scope.operand(condition.path).sql} = '[]'`;
    case "some":
      return printSome(scope.operand(condition.path), condition.condition, scope);
    case "related":
      throw new UserError("Only an entity has relations to test.");
    default:
      return "pattern" in condition ? printPatternTest(condition, scope) : printValueTest(condition, scope);
  }
}

/** Binds values that are not null. The result prints a test that the operand is one of them, or has the `key` of one. */
function compareWith(
  { sql, shape }: Operand,
  values: readonly Value[],
  bind: Bind,
): (key?: (sql: string) => string) => string {
  if (values.length === 1) {
    const value = bindValue(bind, shape, values[0] as Value);
    return (key) => (key ? `${key(sql)} = ${key(value)}` : `${sql} = ${value}`);
  }
  const all = bindValues(bind, shape, values);
  return (key) =>
    key ? `${key(sql)} = any(array(select ${key("_each")} from unnest(${all}) _each))` : `${sql} = any(${all})`;
}

/** An entity's long values are indexed by how they start, so a test for some of them says that too. */
function printPrefixTest(table: Table, condition: Condition, bind: Bind): string | undefined {
  const { op } = condition;
  if (op !== "eq" && op !== "in" && op !== "isNull") return undefined;
  const column = lookUpColumn(table, condition.path);
  if (!column || !isIndexedByPrefix(column)) return undefined;
  const operand = rowOperand(table, condition.path);
  const values = "values" in condition ? condition.values : ["value" in condition ? condition.value : null];
  const present = values.filter((value) => value !== null);
  const printMatch = present.length > 0 ? compareWith(operand, present, bind) : undefined;
  const tests = [
    ...(printMatch ? [`${printMatch(printPrefix)} and ${printMatch()}`] : []),
    ...(present.length < values.length ? [`${printPrefix(operand.sql)} is null`] : []),
  ];
  return `(${tests.join(" or ") || "false"})`;
}

/** An event's indexed text or bytes has one index for short values and one for long, so a test says which it needs. */
function printUnboundedTest(table: Table, condition: Condition, bind: Bind): string | undefined {
  if (condition.op !== "eq" && condition.op !== "in") return undefined;
  const column = lookUpColumn(table, condition.path);
  if (!column || !isUnbounded(column) || !table.indexes.includes(column.name)) return undefined;
  const { sql, shape } = rowOperand(table, condition.path);
  const values = "values" in condition ? condition.values : ["value" in condition ? condition.value : null];
  const lengthOf = (value: Value): "short" | "long" =>
    Buffer.byteLength(toParameter(familyOf(shape), value) as string | Buffer) > MAX_SHORT_BYTES ? "long" : "short";
  const tests = (["short", "long"] as const).flatMap((length) => {
    const own = values.filter((value) => value !== null && lengthOf(value) === length);
    if (own.length === 0) return [];
    const printMatch = compareWith({ sql, shape }, own, bind);
    const byHash = length === "long" ? [printMatch((each) => printHash(column, each))] : [];
    return [printLengthTest(column, length), ...byHash, printMatch()].join(" and ");
  });
  if (values.includes(null)) tests.push(`${sql} is null`);
  return `(${tests.join(" or ") || "false"})`;
}

function printRelated(source: TableSource, owner: Table, related: RelatedCondition, level: number, bind: Bind): string {
  const { path, target, targetPath, condition } = related;
  const { sql, shape } = rowOperand(owner, path);
  const rows = printRowsOf(source, target, level + 1, { where: condition, linkedBy: targetPath }, bind);
  const link = printLink({ sql: `${rowAlias(level)}.${sql}`, shape }, target, targetPath, bind);
  return `exists (select from ${rows} where ${link} and ${printForTable(source, target, condition, level + 1, bind)})`;
}

function printForTable(source: TableSource, table: Table, condition: Condition, level: number, bind: Bind): string {
  return print(condition, {
    bind,
    depth: 0,
    operand: (path) => rowOperand(table, path),
    shortcut(part): string | undefined {
      if (part.op === "related") return printRelated(source, table, part, level, bind);
      if (isEntityTable(table)) return printPrefixTest(table, part, bind);
      return printChainCondition(source, part, bind) ?? printUnboundedTest(table, part, bind);
    },
  });
}

/** SQL that is true for the rows that pass, and can be joined to more with `and`. */
export function printCondition(source: TableSource, condition: Condition, bind: Bind): string {
  return printForTable(source, source.table, condition, 0, bind);
}
