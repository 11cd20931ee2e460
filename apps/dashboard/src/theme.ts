import { useSyncExternalStore } from "react";
import { createStoredValue, useStoredValue } from "./stored-value.ts";

export type Theme = "light" | "dark";

const choice = createStoredValue("theme");
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

function watchSystem(listener: () => void): () => void {
  systemIsDark.addEventListener("change", listener);
  return () => systemIsDark.removeEventListener("change", listener);
}

/** The theme and its switch. Switching back to the system's theme follows the system again. */
export function useTheme(): [Theme, () => void] {
  const system = useSyncExternalStore<Theme>(watchSystem, () => (systemIsDark.matches ? "dark" : "light"));
  const chosen = useStoredValue(choice);
  const theme = chosen === "light" || chosen === "dark" ? chosen : system;
  const other = theme === "dark" ? "light" : "dark";
  return [theme, () => choice.set(other === system ? null : other)];
}
