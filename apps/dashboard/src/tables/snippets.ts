import { shellQuote } from "../ui/format.ts";
import { printBlock, printCall, printOrder, printSelection } from "./print-query.ts";
import { isPlace, labelOf, type Table } from "./read-schema.ts";

export const LANGUAGES = ["fetch", "GraphQL", "Subscribe", "curl"] as const;
export type Language = (typeof LANGUAGES)[number];

/** Code that reads a table's newest rows, and runs as it is. */
export function printSnippet(language: Language, url: string, table: Table): string {
  const own = table.columns.filter((column) => !isPlace(column));
  const place = table.columns.filter((column) => ["_timestamp", "_tx_id"].includes(labelOf(column)));
  const selection = printSelection([...own, ...place]);
  const call = printCall(table.name, ["first: 10", ...printOrder(table, undefined)]);
  const query = printBlock("", printBlock(call, printBlock("nodes", selection))).join("\n");
  if (language === "GraphQL") return query;
  if (language === "curl") {
    const body = JSON.stringify({ query: query.replace(/\s+/g, " ") });
    return `curl ${shellQuote(url)} \\\n  -H 'content-type: application/json' \\\n  -d ${shellQuote(body)}`;
  }
  if (language === "fetch") {
    return `const query = \`${query}\`;

const response = await fetch(${JSON.stringify(url)}, {
  method: "POST",
  headers: { "content-type": "application/json" },
  body: JSON.stringify({ query }),
});
const { data, errors } = await response.json();`;
  }
  const subscription = printBlock("subscription", printBlock(table.name, ["cursor", ...printBlock("node", selection)]));
  return `import { createClient } from "graphql-sse";

const query = \`${subscription.join("\n")}\`;

const client = createClient({ url: ${JSON.stringify(url)} });
for await (const { data } of client.iterate({ query })) console.log(data);`;
}
