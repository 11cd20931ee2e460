import { accountCommands } from "./account-definitions.ts";
import {
  type ArgumentDefinition,
  type CommandDefinition,
  type OptionDefinition,
  SHELLS,
} from "./command-definition.ts";
import { clientOptions, jsonOption, pathOption, waitOption } from "./shared-options.ts";

const indexerArgument: ArgumentDefinition = {
  name: "namespace/identifier",
  summary: "The indexer (default: the one in Forc.toml)",
};

const nodeOption: OptionDefinition = {
  name: "fuel-node",
  value: "URL",
  summary: "The Fuel node (default: http://127.0.0.1:4000)",
};

const dataDirOption: OptionDefinition = {
  name: "data-dir",
  value: "FOLDER",
  completes: "folder",
  summary: "Where embedded Postgres keeps its data",
};

const namespaceOption: OptionDefinition = {
  name: "namespace",
  value: "NAME",
  summary: "The first part of the URL (default: your user name)",
};

const contractOptions: readonly OptionDefinition[] = [
  { name: "abi", value: "FILE", completes: "file", summary: "A contract's ABI, as JSON or from `fuels typegen`" },
  { name: "contract-id", value: "ID", repeatable: true, summary: "Its id; may be repeated" },
  { name: "start-block", value: "N", summary: "The block in which it was deployed" },
  { name: "network", value: "NAME", summary: "The service's name for its network, such as mainnet" },
];

/** Every command. Parsing, help and shell completions all come from this table. */
export const commands: readonly CommandDefinition[] = [
  {
    name: "create",
    summary: "Add an index section to Forc.toml and generate the schema",
    options: [
      namespaceOption,
      { name: "identifier", value: "NAME", summary: "The second part of the URL (default: the project name)" },
      { name: "handlers", summary: "Also write entities, a handler and a test to start from" },
      {
        name: "template",
        value: "NAME",
        choices: ["token", "nft", "amm"],
        summary: "Add entities and handlers for that kind of contract",
      },
      {
        name: "from",
        value: "FILE",
        completes: "file",
        summary: "An Envio config.yaml, or a manifest of the original Fuel indexer",
      },
      ...contractOptions,
      pathOption,
      jsonOption,
    ],
    load: () => import("./commands/create.ts"),
  },
  {
    name: "new",
    summary: "Make a folder with an indexer and its handlers",
    arguments: [{ name: "folder", summary: "The folder to make", required: true }],
    options: [
      namespaceOption,
      { name: "name", value: "NAME", summary: "The second part of the URL (default: the folder's name)" },
      ...contractOptions,
      jsonOption,
    ],
    load: () => import("./commands/new.ts"),
  },
  {
    name: "build",
    summary: "Check the project offline and write its schema, types and bundle",
    options: [pathOption, jsonOption],
    load: () => import("./commands/build.ts"),
  },
  {
    name: "test",
    summary: "Run the tests of the handlers, with no node and no service",
    arguments: [{ name: "filter", summary: "Run only the tests whose names contain this" }],
    options: [{ name: "logs", short: "l", summary: "Show what the handlers log" }, pathOption, jsonOption],
    load: () => import("./commands/test.ts"),
  },
  {
    name: "deploy",
    summary: "Build the indexer, upload it and print its GraphQL URL",
    options: [waitOption, { name: "reindex", summary: "Index afresh, even if nothing changed" }, ...clientOptions],
    load: () => import("./commands/deploy.ts"),
  },
  {
    name: "start",
    summary: "Run the indexing service",
    options: [
      { name: "fuel-node", value: "[NAME=]URL", repeatable: true, summary: "A Fuel node to follow; may be repeated" },
      {
        name: "fuel-rpc",
        value: "[NAME=]URL",
        repeatable: true,
        summary: "A node's gRPC block aggregator, to read blocks from",
      },
      {
        name: "history",
        value: "[NAME=]PLACE",
        repeatable: true,
        completes: "folder",
        summary: "A folder or URL with history files",
      },
      { name: "hyperfuel", value: "[NAME=]URL", repeatable: true, summary: "A HyperFuel server to fetch history from" },
      {
        name: "trust",
        value: "NAMESPACE",
        repeatable: true,
        summary: "Run its handlers in V8, outside the sandbox; * for all",
      },
      { name: "port", value: "PORT", summary: "The port to listen on (default: 29987; for a worker, a free one)" },
      { name: "host", value: "HOST", summary: "The address to listen on (default: 127.0.0.1)" },
      dataDirOption,
      { name: "role", value: "ROLE", choices: ["all", "api", "worker"], summary: "What this process does" },
    ],
    load: () => import("./commands/start.ts"),
  },
  {
    name: "kill",
    summary: "Stop the service that you started on this machine",
    options: [
      { name: "port", value: "PORT", summary: "Its port (default: 29987)" },
      { name: "force", short: "9", summary: "End it at once, with SIGKILL" },
    ],
    load: () => import("./commands/kill.ts"),
  },
  {
    name: "dev",
    summary: "Run the service, deploy, and deploy again on every change",
    options: [
      nodeOption,
      { name: "port", value: "PORT", summary: "The port to listen on (default: 29987)" },
      dataDirOption,
      pathOption,
    ],
    load: () => import("./commands/dev.ts"),
  },
  {
    name: "history",
    summary: "Write the chain as history files, from which a service takes the past of just its contracts",
    arguments: [
      { name: "action", summary: "What to do", required: true, choices: ["export"] },
      { name: "folder", summary: "Where the files go. Run again, it adds what is new", required: true },
    ],
    options: [
      nodeOption,
      { name: "fuel-rpc", value: "URL", summary: "Its gRPC block aggregator, which is much faster" },
      { name: "to", value: "N", summary: "The last block (default: the newest)" },
      jsonOption,
    ],
    load: () => import("./commands/history.ts"),
  },
  {
    name: "decode",
    summary: "Show the rows that a transaction, or the logs of `forc test --raw-logs`, would give",
    arguments: [{ name: "source", summary: "A transaction id, or a file of forc's output (default: stdin)" }],
    options: [nodeOption, pathOption, jsonOption],
    load: () => import("./commands/decode.ts"),
  },
  {
    name: "status",
    summary: "Show how far an indexer is; outside a project, list them all",
    arguments: [indexerArgument],
    options: clientOptions,
    load: () => import("./commands/status.ts"),
  },
  {
    name: "logs",
    summary: "Show the log of an indexer",
    arguments: [indexerArgument],
    options: [{ name: "follow", short: "f", summary: "Keep showing new lines" }, ...clientOptions],
    load: () => import("./commands/logs.ts"),
  },
  {
    name: "query",
    summary: "Run a GraphQL query against an indexer",
    arguments: [indexerArgument, { name: "query", summary: "The GraphQL query" }],
    options: [
      { name: "file", value: "FILE", completes: "file", summary: "Read the query from a file" },
      { name: "variables", value: "JSON", summary: "The variables of the query" },
      { name: "format", value: "FORMAT", choices: ["table", "json", "csv"], summary: "How to print the result" },
      ...clientOptions,
    ],
    load: () => import("./commands/query.ts"),
  },
  {
    name: "export",
    summary: "Print a whole table, as of one block",
    arguments: [indexerArgument, { name: "table", summary: "The table or entity" }],
    options: [
      { name: "format", value: "FORMAT", choices: ["csv", "jsonl"], summary: "How to print the rows (default: csv)" },
      ...clientOptions,
    ],
    load: () => import("./commands/export.ts"),
  },
  {
    name: "digest",
    summary: "Print a hash of all rows of an indexer, to compare with another",
    arguments: [indexerArgument],
    options: [
      { name: "block", value: "HEIGHT", summary: "As of this block (default: the last indexed)" },
      ...clientOptions,
    ],
    load: () => import("./commands/digest.ts"),
  },
  {
    name: "stop",
    summary: "Pause indexing; queries are still answered",
    arguments: [indexerArgument],
    options: clientOptions,
    load: () => import("./commands/stop.ts"),
  },
  {
    name: "resume",
    summary: "Go on indexing after a stop",
    arguments: [indexerArgument],
    options: clientOptions,
    load: () => import("./commands/resume.ts"),
  },
  {
    name: "rollback",
    summary: "Go back to the previous deployment",
    arguments: [indexerArgument],
    options: [waitOption, ...clientOptions],
    load: () => import("./commands/rollback.ts"),
  },
  {
    name: "remove",
    summary: "Delete an indexer and all its rows",
    arguments: [indexerArgument],
    options: clientOptions,
    load: () => import("./commands/remove.ts"),
  },
  ...accountCommands,
  {
    name: "check",
    summary: "Say what is missing and how to get it",
    options: clientOptions,
    load: () => import("./commands/check.ts"),
  },
  {
    name: "completions",
    summary: "Print a completion script for a shell",
    arguments: [{ name: "shell", summary: "The shell", choices: SHELLS }],
    options: [{ name: "shell", value: "SHELL", choices: SHELLS, summary: "The same, as fuelup gives it" }],
    load: async () => (await import("./commands/completions.ts")).completionsOf(commands),
  },
];
