import type { OptionDefinition } from "./command-definition.ts";

export const DEFAULT_URL = "http://127.0.0.1:29987";

export const pathOption: OptionDefinition = {
  name: "path",
  short: "p",
  value: "FOLDER",
  completes: "folder",
  summary: "The project or workspace (default: the nearest Forc.toml)",
};

export const jsonOption: OptionDefinition = { name: "json", summary: "Print only JSON on stdout" };

export const waitOption: OptionDefinition = { name: "wait", summary: "Show progress until it is live and caught up" };

export const clientOptions: readonly OptionDefinition[] = [
  pathOption,
  { name: "url", value: "URL", summary: `The service (default: $FORC_INDEX_URL, else ${DEFAULT_URL})` },
  { name: "token", value: "TOKEN", summary: "An API token (default: $FORC_INDEX_TOKEN, else the one saved for --url)" },
  jsonOption,
];
