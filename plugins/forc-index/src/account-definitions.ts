import type { ArgumentDefinition, CommandDefinition, OptionDefinition } from "./command-definition.ts";
import { clientOptions, pathOption } from "./shared-options.ts";

const serviceOptions = clientOptions.filter((option) => option !== pathOption);

function action(...choices: string[]): ArgumentDefinition {
  return { name: "action", summary: `What to do; without one, ${choices[0]}`, choices };
}

function quota(name: string, summary: string): OptionDefinition {
  return { name, value: "N|default", summary };
}

const namespaceArgument: ArgumentDefinition = { name: "namespace", summary: "The namespace" };
const addressArgument: ArgumentDefinition = { name: "address", summary: "A Fuel address" };

/** The commands for a hosted service's accounts and namespaces. */
export const accountCommands: readonly CommandDefinition[] = [
  {
    name: "auth",
    summary: "Sign in to a service with a wallet",
    arguments: [action("sign-in", "status", "sign-out")],
    options: [
      { name: "account", value: "INDEX", summary: "The forc-wallet account that signs (default: 0)" },
      { name: "address", value: "ADDRESS", summary: "Print the text for this address to sign elsewhere" },
      { name: "nonce", value: "NONCE", summary: "The nonce in a text that was signed elsewhere" },
      { name: "signature", value: "HEX", summary: "The signature over that text" },
      ...serviceOptions,
    ],
    load: () => import("./commands/auth.ts"),
  },
  {
    name: "token",
    summary: "List, create and revoke API tokens",
    arguments: [
      action("list", "create", "revoke"),
      { name: "name-or-id", summary: "A name to create, an id to revoke" },
    ],
    options: [
      { name: "namespace", value: "NAME", summary: "Limit the new token to the indexers of one namespace" },
      {
        name: "scope",
        value: "SCOPE",
        choices: ["all", "query"],
        summary: "With query, it can only read private indexers",
      },
      { name: "days", value: "N", summary: "Let the new token expire (default: never)" },
      ...serviceOptions,
    ],
    load: () => import("./commands/token.ts"),
  },
  {
    name: "namespace",
    summary: "List, claim and release namespaces",
    arguments: [action("list", "claim", "release"), namespaceArgument],
    options: serviceOptions,
    load: () => import("./commands/namespace.ts"),
  },
  {
    name: "member",
    summary: "List, add and remove the members of a namespace",
    arguments: [
      { name: "action", summary: "What to do", choices: ["list", "add", "remove"], required: true },
      { ...namespaceArgument, required: true },
      addressArgument,
    ],
    options: [
      { name: "role", value: "ROLE", choices: ["member", "owner"], summary: "What to add them as" },
      ...serviceOptions,
    ],
    load: () => import("./commands/member.ts"),
  },
  {
    name: "usage",
    summary: "Show what namespaces use of their quotas",
    arguments: [namespaceArgument],
    options: serviceOptions,
    load: () => import("./commands/usage.ts"),
  },
  {
    name: "quota",
    summary: "As the operator, set the quotas of a namespace",
    arguments: [{ ...namespaceArgument, required: true }],
    options: [
      quota("indexers", "How many indexers"),
      quota("storage-bytes", "The size of all its tables"),
      quota("bundle-bytes", "The size of one upload"),
      quota("handler-ms-per-day", "The time that its handlers may take"),
      quota("queries-per-second", "The rate of queries on each API process"),
      quota("tables", "How many tables"),
      quota("contracts", "How many contracts its indexers name or register"),
      quota("history-bytes-per-day", "The history that is fetched for its backfills"),
      quota("contract-reads-per-day", "The contract reads that a node answers"),
      ...serviceOptions,
    ],
    load: () => import("./commands/quota.ts"),
  },
  {
    name: "account",
    summary: "As the operator, list, admit and suspend accounts",
    arguments: [action("list", "admit", "suspend"), addressArgument],
    options: serviceOptions,
    load: () => import("./commands/account.ts"),
  },
];
