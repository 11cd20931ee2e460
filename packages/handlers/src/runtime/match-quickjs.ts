// JavaScript leaves some results to the engine, such as the last digit of Math.exp and the form of a date as text. Both
// engines must give the same rows, so V8 asks QuickJS for these.

type Primitive = number | string;

/** Gives a function that runs in QuickJS, from its source. Strings arrive there as JSON. */
export type Borrow = (source: string) => (...given: Primitive[]) => Primitive;

const INEXACT =
  "acos acosh asin asinh atan atan2 atanh cbrt cos cosh exp expm1 hypot log log10 log1p log2 pow sin sinh tan tanh";
const DATE_PRINTERS = ["toString", "toTimeString", "toLocaleString", "toLocaleDateString", "toLocaleTimeString"];
/** As `meta.timestamp` is. Both read it alike. */
const PLAIN_TIME = /^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])T([01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}Z$/;
const STACK_FRAMES = 40;

function define(owner: object, name: string, value: unknown): void {
  Object.defineProperty(owner, name, { value, writable: true, configurable: true });
}

function matchDates(borrow: Borrow): void {
  for (const name of DATE_PRINTERS) {
    const print = borrow(`(time) => new Date(time).${name}()`);
    define(Date.prototype, name, function (this: Date) {
      return print(this.getTime());
    });
  }
  const [parsePlain, parseOther] = [Date.parse, borrow("(text) => Date.parse(JSON.parse(text))")];
  const parse = (text: string): Primitive => (PLAIN_TIME.test(text) ? parsePlain(text) : parseOther(String(text)));
  define(Date, "parse", parse);
  const construct: ProxyHandler<DateConstructor>["construct"] = (target, given, subclass) =>
    Reflect.construct(target, given.length === 1 && typeof given[0] === "string" ? [parse(given[0])] : given, subclass);
  define(globalThis, "Date", new Proxy(Date, { construct }));
}

/** For V8 alone, before anything else runs. */
export function matchQuickJs(borrow: Borrow): void {
  for (const name of ["Intl", "WebAssembly", "Atomics"]) Reflect.deleteProperty(globalThis, name);
  // The process asks for it, and V8 then gives it to every context for good.
  Reflect.set(globalThis, "gc", undefined);
  Error.stackTraceLimit = STACK_FRAMES;
  for (const name of INEXACT.split(" ")) {
    const borrowed = borrow(`Math.${name}`);
    define(Math, name, (...given: number[]) => borrowed(...given.map((each) => +each)));
  }
  matchDates(borrow);
  const compare = borrow("(left, right) => JSON.parse(left).localeCompare(JSON.parse(right))");
  define(String.prototype, "localeCompare", function (this: string, other: unknown) {
    return compare(String(this), String(other));
  });
  define(String.prototype, "toLocaleLowerCase", String.prototype.toLowerCase);
  define(String.prototype, "toLocaleUpperCase", String.prototype.toUpperCase);
  for (const { prototype } of [Number, BigInt]) {
    define(prototype, "toLocaleString", function (this: number) {
      return this.toString();
    });
  }
}
