import { useQuery } from "@tanstack/react-query";
import markdownIt from "markdown-it";
import { type ReactNode, useEffect } from "react";
import { Link } from "wouter";
import { useTitle } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";

// The service carries its own manual, so that it fits its version and needs no other origin.
const PAGES = import.meta.glob<string>("../../../../docs/**/*.md", { query: "?raw", import: "default" });
const load = (path: string): (() => Promise<string>) | undefined => PAGES[`../../../..${path}`];

/** Markdown's own HTML is off, so nothing in a page becomes a script. */
function render(text: string, path: string): string {
  const { body } = new DOMParser().parseFromString(
    markdownIt({ html: false })
      .disable("image")
      .render(text.replace(/^!\[.*\n/gm, "")),
    "text/html",
  );
  for (const heading of body.querySelectorAll("h1, h2, h3"))
    heading.id = heading.textContent
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
  for (const link of body.querySelectorAll("a")) {
    const { origin, pathname } = new URL(link.getAttribute("href") ?? "", location.origin + path);
    // The rest of the repository is not here.
    if (origin === location.origin && !load(pathname)) link.replaceWith(...link.childNodes);
  }
  return body.innerHTML;
}

export default function DocsPage({ path }: { path: string }): ReactNode {
  useTitle("Docs");
  const query = useQuery({ queryKey: ["docs", path], queryFn: async () => render((await load(path)?.()) ?? "", path) });
  useEffect(() => {
    if (query.data) document.getElementById(location.hash.slice(1))?.scrollIntoView();
  }, [query.data]);
  return (
    <Loaded query={query}>
      {(html) =>
        html ? (
          <article className="manual" dangerouslySetInnerHTML={{ __html: html }} />
        ) : (
          <Empty title="There is no such page">
            <Link href="/docs/README.md">Go to the docs</Link>
          </Empty>
        )
      }
    </Loaded>
  );
}
