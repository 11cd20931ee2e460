import BigNumber from "bignumber.js";

/** Those that a division or a root keeps. */
const DECIMAL_PLACES = 36;
const NEVER = 1e9;

export const Decimal: typeof BigNumber = BigNumber.clone({ DECIMAL_PLACES, EXPONENTIAL_AT: NEVER });

// Otherwise `a + b` would join the digits, and `a < b` compare them as text.
Decimal.prototype.valueOf = (): never => {
  throw new TypeError("A Decimal cannot be used with + - * / < or >. Use plus, minus, times, div, lt and gt.");
};
// Each handler's numbers must not depend on what an earlier one set.
Decimal.config = Decimal.set = (): never => {
  throw new TypeError("Decimal's settings are fixed. Round with decimalPlaces(places).");
};
