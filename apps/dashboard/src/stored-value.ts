import { useSyncExternalStore } from "react";

export interface StoredValue {
  get(): string | null;
  set(value: string | null): void;
  subscribe(listener: () => void): () => void;
}

/** A value that every tab shares. Where the browser refuses storage, it lasts as long as the page. */
export function createStoredValue(name: string): StoredValue {
  const key = `forc-index.v1.${name}`;
  const listeners = new Set<() => void>();
  let current: string | null = null;

  function change(value: string | null): void {
    current = value;
    for (const listener of listeners) listener();
  }

  try {
    current = localStorage.getItem(key);
  } catch {}
  addEventListener("storage", (event) => {
    if (event.key === key || event.key === null) change(event.newValue);
  });
  return {
    get: () => current,
    set(value: string | null): void {
      try {
        if (value === null) localStorage.removeItem(key);
        else localStorage.setItem(key, value);
      } catch {}
      change(value);
    },
    subscribe(listener: () => void): () => void {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}

export function useStoredValue(value: StoredValue): string | null {
  return useSyncExternalStore(value.subscribe, value.get);
}
