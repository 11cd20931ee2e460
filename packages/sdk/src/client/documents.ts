import type { FieldLayout, Operation } from "./layout.ts";

/** A request as the JSON body to send. Values travel as variables, so the server parses each shape of query once. */
export function writeRequest(operation: Operation, root: FieldLayout, request: object): string {
  const declarations: string[] = [];
  const variables: Record<string, unknown> = {};

  function write(name: string, field: FieldLayout, wanted: unknown): string {
    const fields = field.fields?.();
    if (!fields) return name;
    const entries =
      wanted === true
        ? [...fields].flatMap(([key, { isRelation }]) => (isRelation ? [] : [[key, true] as const]))
        : Object.entries(wanted ?? {});
    const [args, selection]: [string[], string[]] = [[], []];
    for (const [key, value] of entries) {
      if (value === undefined) continue;
      const child = fields.get(key);
      if (child) {
        selection.push(write(key, child, value));
        continue;
      }
      if (!Object.hasOwn(field.arguments ?? {}, key))
        throw new TypeError(`${name || operation} has no field "${key}".`);
      const variable = `v${declarations.length}`;
      declarations.push(`$${variable}: ${field.arguments?.[key]}`);
      variables[variable] = value;
      args.push(`${key}: $${variable}`);
    }
    return `${name}${args.length > 0 ? `(${args.join(", ")})` : ""} { ${selection.join(" ") || "__typename"} }`;
  }

  const selection = write("", root, request);
  const query = `${operation}${declarations.length > 0 ? `(${declarations.join(", ")})` : ""}${selection}`;
  return JSON.stringify({ query, variables }, (key, value: unknown) => {
    // JSON would drop the test, and the filter would let more rows through.
    if (value === undefined) throw new TypeError(`"${key}" is undefined. Leave it out, or give it a value.`);
    return typeof value === "bigint" ? String(value) : value;
  });
}

/** Turns the decimal strings of wide integers into `bigint`. */
export function readReply(field: FieldLayout | undefined, value: unknown): unknown {
  if (value === null || !(field?.fields || field?.isBigint)) return value;
  if (Array.isArray(value)) return value.map((item) => readReply(field, item));
  const fields = field.fields?.();
  if (!fields) return BigInt(value as string);
  return Object.fromEntries(
    Object.entries(value as object).map(([key, item]) => [key, readReply(fields.get(key), item)]),
  );
}
