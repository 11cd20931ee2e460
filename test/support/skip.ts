import { describe, test } from "vitest";

/** `describe`, unless there is a reason not to: then the suite's body never runs, and the reason is printed. */
export function describeUnless(reason) {
  if (!reason) return describe;
  return (name, _body) => {
    process.stderr.write(`Skipped "${name}": ${reason}.\n`);
    test.skip(`${name} (${reason})`, () => {});
  };
}
