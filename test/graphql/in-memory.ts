// What the documentation says a query gives, worked out the plain way over an array of rows.

export const valueAt = (row, path) =>
  path.reduce((value, name) => (value !== null && Object.hasOwn(value, name) ? value[name] : null), row);

export const isInteger = (shape) => /^[UI]\d+$/.test(shape.scalar);

export function compare(shape, a, b) {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (isInteger(shape)) return Math.sign(Number(BigInt(a) - BigInt(b)));
  return Buffer.compare(Buffer.from(String(a)), Buffer.from(String(b)));
}

function passesTest(shape, value, name, operand) {
  if (name === "isNull") return (value === null) === operand;
  if (name === "eq") return value === operand;
  if (name === "ne") return value !== operand;
  if (name === "in") return operand.includes(value);
  if (name === "notIn") return !operand.includes(value);
  if (name === "isEmpty") return (value?.length === 0) === operand;
  if (value === null) return false;
  if (shape.kind === "list") {
    const takesFilter = shape.element.kind === "object" || shape.element.kind === "list";
    return value.some((element) => (takesFilter ? passes(shape.element, element, operand) : element === operand));
  }
  if (name === "contains") return value.includes(operand);
  if (name === "startsWith" || name === "endsWith") return value[name](operand);
  const order = compare(shape, value, operand);
  return { gt: order > 0, gte: order >= 0, lt: order < 0, lte: order <= 0 }[name];
}

export function passes(shape, value, filter) {
  return Object.entries(filter).every(([name, operand]) => {
    if (shape.kind !== "object") return passesTest(shape, value, name, operand);
    const field = shape.fields.find((candidate) => candidate.name === name);
    if (field) return passes(field.shape, valueAt(value, [name]), operand);
    const operator = name.replace(/^_/, "");
    if (operator === "and") return operand.every((part) => passes(shape, value, part));
    if (operator === "or") return operand.some((part) => passes(shape, value, part));
    return operator === "not" ? !passes(shape, value, operand) : (value === null) === operand;
  });
}

/** Keys are `{ path, shape, descending }`. Ties go by chain order, in the last key's direction. */
export function sortRows(rows, keys) {
  const all = [...keys, { path: ["_id"], shape: {}, descending: keys.at(-1)?.descending }];
  return rows.toSorted((a, b) => {
    const orders = all.map(
      ({ path, shape, descending }) => compare(shape, valueAt(a, path), valueAt(b, path)) * (descending ? -1 : 1),
    );
    return orders.find((order) => order !== 0) ?? 0;
  });
}

function average(sum, count) {
  const scaled = (sum * 10n ** 18n) / BigInt(count);
  const digits = String(scaled < 0n ? -scaled : scaled).padStart(19, "0");
  return `${scaled < 0n ? "-" : ""}${digits.slice(0, -18)}.${digits.slice(-18)}`.replace(/\.?0*$/, "");
}

export function aggregate(kind, { path, shape }, rows) {
  const values = rows.map((row) => valueAt(row, path)).filter((value) => value !== null);
  if (kind === "distinct") return new Set(values).size;
  if (kind === "min" || kind === "max") {
    return values.sort((a, b) => compare(shape, a, b)).at(kind === "min" ? 0 : -1) ?? null;
  }
  const sum = values.reduce((total, value) => total + BigInt(value), 0n);
  if (kind === "sum") return String(sum);
  return values.length === 0 ? null : average(sum, values.length);
}

export function startOfInterval(timestamp, interval) {
  const length = { MINUTE: 60, HOUR: 3600, DAY: 86_400, WEEK: 604_800 }[interval] * 1000;
  const monday = Date.UTC(1970, 0, 5);
  return new Date(monday + Math.floor((Date.parse(timestamp) - monday) / length) * length).toISOString();
}

/** A value with every field of its shape, as a reply has it. */
export function complete(shape, value) {
  if (value === null) return null;
  if (shape.kind === "list") return value.map((element) => complete(shape.element, element));
  if (shape.kind !== "object") return value;
  return Object.fromEntries(shape.fields.map(({ name, shape }) => [name, complete(shape, valueAt(value, [name]))]));
}

export function selectAll(shape) {
  if (shape.kind === "list") return selectAll(shape.element);
  return shape.kind === "object" ? `{ ${shape.fields.map((f) => f.name + selectAll(f.shape)).join(" ")} }` : "";
}
