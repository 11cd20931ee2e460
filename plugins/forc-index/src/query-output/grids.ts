/** A part of a reply, laid out in rows and columns. */
export interface Grid {
  /** Where it is in the reply, as in `SwapEvent.nodes`. */
  readonly title: string;
  /** Whether it comes from a list, and not from single values such as `totalCount`. */
  readonly isList: boolean;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function flatten(value: unknown, path: string): [string, unknown][] {
  const entries = isRecord(value) ? Object.entries(value) : [];
  if (entries.length === 0) return [[path, value]];
  return entries.flatMap(([key, inner]) => flatten(inner, path ? `${path}.${key}` : key));
}

function listGrid(title: string, items: readonly unknown[]): Grid {
  const records = items.map((item) => new Map(flatten(item, isRecord(item) ? "" : "value")));
  // An object that is null in some rows has its fields' columns from the others, and takes its place among them.
  const seen = new Set(records.flatMap((record) => [...record.keys()]));
  const expand = (name: string): string[] => {
    const inner = [...seen].filter((other) => other.startsWith(`${name}.`)).flatMap(expand);
    return inner.length === 0 || records.some((record) => record.get(name) != null) ? [name, ...inner] : inner;
  };
  const columns = [...new Set([...seen].flatMap(expand))];
  return {
    title,
    isList: true,
    columns,
    rows: records.map((record) => columns.map((name) => record.get(name) ?? null)),
  };
}

/** A grid for each list in a reply's `data`, then one row of all its other values. Nested fields get dotted names. */
export function toGrids(data: unknown): Grid[] {
  const entries = flatten(data, "");
  const grids = entries.flatMap(([path, value]) => (Array.isArray(value) ? [listGrid(path, value)] : []));
  const singles = entries.filter(([, value]) => !Array.isArray(value));
  if (singles.length === 0) return grids;
  const [columns, row] = [singles.map(([path]) => path), singles.map(([, value]) => value)];
  return [...grids, { title: "", isList: false, columns, rows: [row] }];
}
