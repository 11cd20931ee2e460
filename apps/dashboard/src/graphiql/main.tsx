import "graphiql/setup-workers/vite";
import "graphiql/style.css";
import "./page.css";
import { bearerHeaders } from "@forc-index/sdk/management";
import { createTransport } from "@graphiql/toolkit";
import { GraphiQL } from "graphiql";
import { createClient } from "graphql-sse";
import type { ReactNode } from "react";
import { createRoot } from "react-dom/client";
import { storedToken } from "../session/session.ts";
import { useTheme } from "../theme.ts";
import { createStorage } from "./storage.ts";

const element = document.getElementById("graphiql") as HTMLElement;
const { endpoint = location.pathname, query } = element.dataset;
const url = location.origin + endpoint;
const storage = createStorage(endpoint);
// Whoever is signed in to the dashboard can query their private indexers.
const headers = bearerHeaders(storedToken.get());
const transport = createTransport({
  url,
  headers,
  supportedMethods: ["POST"],
  enableIncrementalDelivery: false,
  // Connecting again unasked would repeat or skip rows, since the request names no newer cursor.
  subscriptionClient: createClient({ url, headers, retryAttempts: 0 }),
});
// A query in the address is what the visitor came for. Otherwise their own last one comes before ours.
const linkedQuery = new URLSearchParams(location.search).has("query") ? query : undefined;

function Page(): ReactNode {
  const [theme] = useTheme();
  return (
    <GraphiQL
      transport={transport}
      storage={storage}
      forcedTheme={theme}
      defaultQuery={query}
      initialQuery={linkedQuery}
      isHeadersEditorEnabled={false}
    />
  );
}

createRoot(element).render(<Page />);
