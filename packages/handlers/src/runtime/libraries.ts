import type { Host } from "./protocol.ts";

/** Each takes longer to load than most handlers take to run, so the host sends one only when it is first used. */
interface Libraries {
  buffer: typeof import("../libraries/buffer.ts");
  decimal: typeof import("../libraries/decimal.ts");
  encoding: typeof import("../libraries/encoding.ts");
  hashes: typeof import("../libraries/hashes.ts");
  newer: unknown;
  util: typeof import("../libraries/util.ts");
  web: unknown;
}

type LibraryName = keyof Libraries;

const loaded = new Map<LibraryName, unknown>();
let host: Host;
let loading = 0;

export function connectLibraries(given: Host): void {
  host = given;
}

/** What a library does as it loads must leave no trace, since when that is depends on restarts. */
export const isLoadingLibrary = (): boolean => loading > 0;

export function library<Name extends LibraryName>(name: Name): Libraries[Name] {
  if (!loaded.has(name)) {
    const script = host.ask<string>({ ask: "library", name });
    loading++;
    try {
      loaded.set(name, new Function(`${script}\nreturn library;`)());
    } finally {
      loading--;
    }
  }
  return loaded.get(name) as Libraries[Name];
}

/** Gives `owner` these names, all of which `make` gives at the first use of one. One that is assigned first stays. */
export function defineOnUse(owner: object, names: readonly string[], make: () => object): void {
  const waiting = new Set(names);
  const settle = (name: string, value: unknown): void =>
    void Object.defineProperty(owner, name, { value, writable: true, configurable: true });
  for (const name of names) {
    Object.defineProperty(owner, name, {
      configurable: true,
      get(): unknown {
        // A library looks for the real thing before it offers its own.
        if (isLoadingLibrary()) return undefined;
        const made = make();
        for (const each of waiting) settle(each, Object.getOwnPropertyDescriptor(made, each)?.value);
        return Reflect.get(owner, name);
      },
      set(value: unknown): void {
        waiting.delete(name);
        settle(name, value);
      },
    });
  }
}
