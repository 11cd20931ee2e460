import { show } from "@forc-index/schema/values";
import { defineOnUse, library } from "./libraries.ts";
import type { WebCrypto } from "./node-modules.ts";
import type { Place } from "./place.ts";
import type { LogLevel } from "./protocol.ts";

function useBlockTime(place: Place): void {
  Date.now = (): number => place.now();
  const BlockDate = new Proxy(Date, {
    apply: (target) => new target(place.now()).toString(),
    construct: (target, given, subclass) =>
      Reflect.construct(target, given.length > 0 ? given : [place.now()], subclass),
  });
  Date.prototype.constructor = globalThis.Date = BlockDate;
}

/** Replaces what could differ between two runs, and adds what packages expect. Files and the network were never there. */
export function prepareGlobals(place: Place, crypto: WebCrypto, log: (level: LogLevel, message: string) => void): void {
  useBlockTime(place);
  Math.random = (): number => place.random();
  defineOnUse(globalThis, ["Buffer"], () => ({ ...library("buffer") }));
  defineOnUse(globalThis, ["TextEncoder", "TextDecoder"], () => ({ ...library("encoding") }));
  defineOnUse(globalThis, ["URL", "URLSearchParams", "DOMException", "structuredClone", "atob", "btoa"], () => {
    library("web");
    return globalThis;
  });

  const print =
    (level: LogLevel) =>
    (...values: unknown[]): void =>
      log(level, values.map((value) => (typeof value === "string" ? value : show(value))).join(" "));
  Object.assign(globalThis, {
    crypto,
    WeakRef: undefined,
    FinalizationRegistry: undefined,
    fetch(): never {
      throw new Error(
        "Handlers have no network, since every run must give the same rows. To read a contract's state, use a preprocessor.",
      );
    },
    console: {
      debug: print("debug"),
      log: print("info"),
      info: print("info"),
      warn: print("warn"),
      error: print("error"),
    },
  });
}
