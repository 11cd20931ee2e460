import { userInfo } from "node:os";
import { MAX_NAME_LENGTH, whyReserved } from "../plan/index.ts";

export function defaultIdentifier(packageName: string): string {
  return fitName(packageName) ?? "indexer";
}

export function defaultNamespace(packageName: string, user: string = currentUser()): string {
  return [user, packageName].map(fitName).find((name) => name && !whyReserved(name)) ?? "default";
}

function fitName(text: string): string | undefined {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const name = plain.replace(/[^a-z0-9_-]+/g, "-").replace(/^[^a-z]+/, "");
  return name.slice(0, MAX_NAME_LENGTH).replace(/-+$/, "") || undefined;
}

function currentUser(): string {
  try {
    return process.env.USER || process.env.USERNAME || userInfo().username;
  } catch {
    // A container may run under an id that has no name.
    return "";
  }
}
