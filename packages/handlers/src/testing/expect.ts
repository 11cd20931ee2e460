import { isDecimal, show } from "@forc-index/schema/values";

/** With `partly`, objects may have more fields than are expected. */
function matches(actual: unknown, expected: unknown, partly: boolean): boolean {
  if (isDecimal(actual)) return actual.toFixed() === (isDecimal(expected) ? expected.toFixed() : expected);
  if (typeof actual !== "object" || typeof expected !== "object" || !actual || !expected)
    return Object.is(actual, expected);
  const names = Object.keys(expected);
  if (Array.isArray(actual) !== Array.isArray(expected)) return false;
  if (actual instanceof Date || actual instanceof Map || actual instanceof Set) return show(actual) === show(expected);
  if ((!partly || Array.isArray(actual)) && Object.keys(actual).length !== names.length) return false;
  return names.every(
    (name) => name in actual && matches(Reflect.get(actual, name), Reflect.get(expected, name), partly),
  );
}

function fail(expected: string, actual: string): never {
  throw Object.assign(new Error(`\n  expected: ${expected}\n    actual: ${actual}`), { name: "AssertionError" });
}

export function expect(actual: unknown): object {
  return {
    toEqual(expected: unknown): void {
      if (!matches(actual, expected, false)) fail(show(expected), show(actual));
    },
    toMatchObject(expected: unknown): void {
      if (!matches(actual, expected, true)) fail(`at least ${show(expected)}`, show(actual));
    },
    toThrow(part = ""): void {
      const wanted = part ? `an error that says ${show(part)}` : "an error";
      if (typeof actual !== "function") fail("a function to call", show(actual));
      try {
        actual();
      } catch (error) {
        if (String(error).includes(part)) return;
        fail(wanted, String(error));
      }
      fail(wanted, "none");
    },
  };
}
