import { suggest } from "@forc-index/errors";
import { type Row, refuse } from "@forc-index/schema/values";

// Reading a field that does not exist, or giving a call more than it takes, is an error. Code that was bundled without
// the mark may do either and be right, so it keeps its old rules.

/** The last line of a bundled script. */
export const STRICT_MARK = "//# forc-index=strict\n";

export const isStrictCode = (code: string): boolean => code.endsWith(STRICT_MARK);

/** One for each instance, as each runs this script anew. `isCopying` is set while `save` looks for optional fields. */
export const rules: { isStrict: boolean; isCopying: boolean } = { isStrict: false, isCopying: false };

/**
 * The names of the fields of all handled events, and of all entities. One function may serve several types, and read
 * what only some of them have.
 */
export const sharedNames: Record<"events" | "entities", Set<string>> = { events: new Set(), entities: new Set() };

/** What JavaScript itself and packages ask of any object, to learn what it is. */
const PROBE =
  /^(?:__|@@|\$\$|_?is[A-Z]\w*(?:Number|Decimal|Buffer|BN)$|(?:then|toJSON|length|inspect|nodeType|callee|toStringTag|_isBuffer)$)/;

export function nameHint(name: string, known: readonly string[]): string {
  const meant = suggest(name, known);
  if (meant) return `Did you mean ${meant}?`;
  return known.length > 0 ? `It has ${known.slice(0, 40).join(", ")}.` : "It has none.";
}

/**
 * For objects with these names, such that reading any other throws. To packages they still look plain.
 *
 * @param names Those that give undefined where an object lacks them. With none, an error lists the object's own.
 * @param shared Is given `names`, and counts in their place.
 */
export function createPrototype(what: string, names: readonly string[], shared?: Set<string>): object {
  for (const name of shared ? names : []) shared?.add(name);
  if (!rules.isStrict) return {};
  const guard = new Proxy(
    {},
    {
      get(plain: object, name: string | symbol, receiver: object): unknown {
        if (
          typeof name === "symbol" ||
          name in plain ||
          rules.isCopying ||
          (shared ? shared.has(name) : names.includes(name)) ||
          PROBE.test(name)
        )
          return Reflect.get(plain, name, receiver);
        throw new TypeError(
          `${what} has no ${name}. ${nameHint(name, names.length > 0 ? names : Object.keys(receiver))}`,
        );
      },
    },
  );
  return Object.create(guard, { constructor: { value: Object, writable: true, configurable: true } });
}

/** Has reading any name that it lacks throw. */
export function guardNames<Owner extends object>(what: string, owner: Owner): Owner {
  return rules.isStrict ? Object.setPrototypeOf(owner, createPrototype(what, [])) : owner;
}

/** As `ids.map(Order.load)` and `forEach` call it. */
const isCallback = ([, , all]: readonly unknown[]): boolean =>
  Array.isArray(all) || all instanceof Set || all instanceof Map;

/** The function, refusing more than `most` arguments. */
export function limitArguments<Call extends (...given: never[]) => unknown>(
  name: string,
  most: number,
  call: Call,
): Call {
  if (!rules.isStrict) return call;
  const checked = (...given: never[]): unknown => {
    const count = given.findLastIndex((each) => each !== undefined) + 1;
    if (count > most && !isCallback(given))
      throw new TypeError(`${name} takes ${most} argument${most === 1 ? "" : "s"}, and was given more.`);
    return call(...given);
  };
  if (most !== 1 && most !== 2) return checked as Call;
  // A list of the arguments would cost an interpreter as much as `load` itself does.
  return ((first: never, second: never, third: never) =>
    third === undefined && (most === 2 || second === undefined)
      ? call(first, second)
      : checked(first, second, third)) as Call;
}

export function checkOptions(call: string, given: unknown, known: readonly string[]): void {
  if (!rules.isStrict || given === undefined) return;
  if (typeof given !== "object" || given === null || Array.isArray(given))
    refuse(`The options of ${call}`, given, `an object with ${known.join(" or ")}`);
  const odd = Object.keys(given).find((name) => !known.includes(name) && (given as Row)[name] !== undefined);
  if (odd !== undefined) throw new TypeError(`${call} has no option ${odd}. ${nameHint(odd, known)}`);
}
