import type { GraphiQLProps } from "graphiql";

/** Keeps each indexer's tabs and history apart. Where the browser refuses storage, nothing is kept. */
export function createStorage(endpoint: string): NonNullable<GraphiQLProps["storage"]> {
  const prefix = `forc-index.v1.${endpoint}:`;
  function attempt<Result>(use: () => Result): Result | null {
    try {
      return use();
    } catch {
      return null;
    }
  }
  const keys = (): string[] => attempt(() => Object.keys(localStorage).filter((key) => key.startsWith(prefix))) ?? [];
  return {
    getItem: (key) => attempt(() => localStorage.getItem(prefix + key)),
    setItem: (key, value) => attempt(() => localStorage.setItem(prefix + key, value)),
    removeItem: (key) => attempt(() => localStorage.removeItem(prefix + key)),
    clear(): void {
      for (const key of keys()) localStorage.removeItem(key);
    },
    get length(): number {
      return keys().length;
    },
  };
}
