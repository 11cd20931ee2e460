const arithmetic = ["plus", "minus", "times", "div", "idiv", "mod", "pow"].map(
  (name) => `${name}(other: Numeric): Decimal;`,
);
const comparisons = ["eq", "gt", "gte", "lt", "lte"].map((name) => `${name}(other: Numeric): boolean;`);

/** The part of bignumber.js that handlers are promised. It lies in the module `forc-index/types`. */
export const DECIMAL_TYPES = `
export type Numeric = Decimal | string | bigint | number;
/** It never changes: each method gives a new one. \`div\` and \`sqrt\` keep 36 decimal places. */
export interface Decimal {
  ${[...arithmetic, ...comparisons].join("\n  ")}
  abs(): Decimal;
  negated(): Decimal;
  sqrt(): Decimal;
  /** Moves the point to the right: \`shiftedBy(-9)\` turns an amount into whole coins. */
  shiftedBy(places: number): Decimal;
  /** Rounds half away from zero, or with \`Decimal.ROUND_DOWN\` toward it. */
  decimalPlaces(places: number, rounding?: number): Decimal;
  isZero(): boolean;
  isNegative(): boolean;
  toFixed(places?: number, rounding?: number): string;
  toNumber(): number;
  toString(): string;
}
export interface DecimalClass {
  new (value: Numeric): Decimal;
  (value: Numeric): Decimal;
  max(...values: Numeric[]): Decimal;
  min(...values: Numeric[]): Decimal;
  sum(...values: Numeric[]): Decimal;
  readonly ROUND_UP: number;
  readonly ROUND_DOWN: number;
  readonly ROUND_HALF_EVEN: number;
}
`;

export const GLOBAL_TYPES = `/** Its lines are kept for \`forc index logs\`. */
interface Console {
  debug(...values: unknown[]): void;
  log(...values: unknown[]): void;
  info(...values: unknown[]): void;
  warn(...values: unknown[]): void;
  error(...values: unknown[]): void;
}
declare var console: Console;
`;
