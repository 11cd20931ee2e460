import "graphiql/setup-workers/vite";
import "graphiql/style.css";
import "./page.css";
import { GraphiQL } from "graphiql";
import type { ReactNode } from "react";
import { createRoot } from "react-dom/client";
import { useTheme } from "../theme.ts";
import { createFetcher } from "./fetcher.ts";
import { createStorage } from "./storage.ts";

const element = document.getElementById("graphiql") as HTMLElement;
const { endpoint = location.pathname, query } = element.dataset;
const [fetcher, storage] = [createFetcher(endpoint), createStorage(endpoint)];
// A query in the address is what the visitor came for. Otherwise their own last one comes before ours.
const linkedQuery = new URLSearchParams(location.search).has("query") ? query : undefined;

function Page(): ReactNode {
  const [theme] = useTheme();
  return (
    <GraphiQL
      fetcher={fetcher}
      storage={storage}
      forcedTheme={theme}
      defaultQuery={query}
      initialQuery={linkedQuery}
      isHeadersEditorEnabled={false}
    />
  );
}

createRoot(element).render(<Page />);
