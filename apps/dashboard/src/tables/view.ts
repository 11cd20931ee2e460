/** What the table browser shows. It lives in the address, so that it can be shared and gone back to. */
export interface View {
  readonly filters: readonly Filter[];
  readonly sort?: { readonly field: string; readonly descending: boolean } | undefined;
  readonly after?: string | undefined;
  readonly before?: string | undefined;
}

export interface Filter {
  /** A path with dots. */
  readonly field: string;
  readonly operator: string;
  readonly value: string;
}

export function readView(search: URLSearchParams): View {
  const filters = search.getAll("filter").map((text) => {
    const [field = "", operator = "", ...rest] = text.split(":");
    return { field, operator, value: rest.join(":") };
  });
  const sort = search.get("sort");
  return {
    filters,
    sort: sort ? { field: sort.replace(/^-/, ""), descending: sort.startsWith("-") } : undefined,
    after: search.get("after") ?? undefined,
    before: search.get("before") ?? undefined,
  };
}

export function printFilter({ field, operator, value }: Filter): string {
  return `${field}:${operator}:${value}`;
}

export function writeView({ filters, sort, after, before }: View): URLSearchParams {
  const search = new URLSearchParams([...new Set(filters.map(printFilter))].map((text) => ["filter", text]));
  if (sort) search.set("sort", `${sort.descending ? "-" : ""}${sort.field}`);
  if (after) search.set("after", after);
  if (before) search.set("before", before);
  return search;
}
