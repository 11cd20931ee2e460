import { UserError } from "@forc-index/errors";

export type Environment = Readonly<Record<string, string | undefined>>;

export function parseWhole(
  name: string,
  text: string | undefined,
  least: number,
  most = 2 ** 31 - 1,
): number | undefined {
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new UserError(`${name} is "${text}".`, `Give a whole number from ${least} to ${most}.`);
}

export function parseChoice<const Choice extends string>(
  env: Environment,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  const text = env[name] || undefined;
  if (text === undefined || choices.includes(text as Choice)) return text as Choice | undefined;
  throw new UserError(`${name} is "${text}".`, `Give one of: ${choices.join(", ")}.`);
}

/** The value is never shown, as it may hold a password. */
export function parseUrl(env: Environment, name: string, schemes: readonly string[]): string | undefined {
  const url = env[name] || undefined;
  if (url === undefined || (URL.canParse(url) && schemes.includes(new URL(url).protocol))) return url;
  throw new UserError(
    `${name} is not a ${schemes[0]}// URL.`,
    "Percent-encode any special characters in its password.",
  );
}

/** Those of `defaults` that are set: `maxPageSize` by `<prefix>_MAX_PAGE_SIZE`, and so on. */
export function readNumbers<Defaults extends object>(
  env: Environment,
  prefix: string,
  defaults: Defaults,
  rangeOf: (key: string) => readonly [least: number, most?: number],
): Partial<Defaults> {
  return Object.fromEntries(
    Object.keys(defaults).flatMap((key) => {
      const name = `${prefix}_${key.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
      const value = parseWhole(name, env[name], ...rangeOf(key));
      return value === undefined ? [] : [[key, value]];
    }),
  ) as Partial<Defaults>;
}
