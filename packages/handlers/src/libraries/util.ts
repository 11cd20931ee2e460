// @ts-expect-error: the package has no types. With the file's name it is the package, and not Node's own.
import util from "util/util.js";

export const { deprecate, format, inherits, inspect, promisify, types } = util as typeof import("node:util");
