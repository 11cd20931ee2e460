import type { IndexerReply } from "@forc-index/sdk/management";
import { type ReactNode, useState } from "react";
import { CodeBlock } from "../ui/copy.tsx";
import { Choice, Options } from "../ui/form.tsx";
import { Card } from "../ui/page.tsx";
import type { Table } from "./read-schema.ts";
import { LANGUAGES, type Language, printSnippet } from "./snippets.ts";

export function DappSnippet({ indexer, tables }: { indexer: IndexerReply; tables: readonly Table[] }): ReactNode {
  const [name, setName] = useState<string>();
  const [language, setLanguage] = useState<Language>("fetch");
  const table = tables.find((each) => each.name === name) ?? tables[0];
  if (!table) return null;
  const actions = (
    <>
      <select aria-label="Table to query" value={table.name} onChange={(event) => setName(event.target.value)}>
        <Options values={tables.map((each) => each.name).sort()} />
      </select>
      <Choice label="Language" options={LANGUAGES} value={language} onChange={setLanguage} />
    </>
  );
  return (
    <Card title="Use it in a dapp" actions={actions}>
      <CodeBlock
        label="the code"
        wrap={language === "curl"}
        text={printSnippet(language, location.origin + indexer.path, table)}
      />
    </Card>
  );
}
