import { show } from "@forc-index/schema/values";
import type { LogLevel } from "./protocol.ts";

function forbid(what: string, instead: string): () => never {
  return () => {
    throw new Error(`Handlers have no ${what}, since every run must give the same rows. ${instead}`);
  };
}

/** Takes away what could differ between two runs, and adds `console`. Files and the network were never there. */
export function prepareGlobals(log: (level: LogLevel, message: string) => void): void {
  const noClock = forbid("clock", "Use meta.timestamp.");
  Date.now = noClock;
  const Clockless = new Proxy(Date, {
    apply: noClock,
    construct: (target, given, subclass) =>
      given.length === 0 ? noClock() : Reflect.construct(target, given, subclass),
  });
  Date.prototype.constructor = Clockless;
  Math.random = forbid("randomness", "Make ids from the event, or use meta.id.");

  const print =
    (level: LogLevel) =>
    (...values: unknown[]): void =>
      log(level, values.map((value) => (typeof value === "string" ? value : show(value))).join(" "));
  Object.assign(globalThis, {
    Date: Clockless,
    WeakRef: undefined,
    FinalizationRegistry: undefined,
    fetch: forbid("network", "To read a contract's state, use a preprocessor."),
    console: {
      debug: print("debug"),
      log: print("info"),
      info: print("info"),
      warn: print("warn"),
      error: print("error"),
    },
  });
}
