import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Context, Hono } from "hono";
import { type BuiltFile, createFileFinder, type Encoding } from "./built-files.ts";

const BUILT_FOLDER = fileURLToPath(
  new URL(import.meta.url.endsWith(".ts") ? "../../../dashboard/dist" : "../dashboard", import.meta.url),
);

/** The addresses that the dashboard's router knows. A browser gets its page for any other too, with status 404. */
const PAGES = ["/", "/new", "/tokens", "/accounts", "/operations", "/namespaces/*", "/indexers/*", "/docs/*"];
/** GraphiQL's page names these two. Every other asset has a hash of its content in its name. */
const FIXED_NAMES = ["graphiql.js", "graphiql.css"];

const HEADERS = {
  "content-security-policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; frame-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  vary: "accept-encoding",
};

const NOT_BUILT = `forc-index is running, but its dashboard was not built.
Run \`npm run build\` in the checkout and start the service again. GraphQL (/api) and management (/v1) work without it.
`;

function chooseEncoding(header = ""): Encoding {
  const accepted = header
    .toLowerCase()
    .split(",")
    .filter((offer) => !/;\s*q=0(\.0*)?\s*$/.test(offer))
    .map((offer) => offer.split(";")[0]?.trim());
  return (["br", "gzip"] as const).find((encoding) => accepted.includes(encoding)) ?? "identity";
}

async function send({ req }: Context, file: BuiltFile, lifetime: "forever" | "until-changed"): Promise<Response> {
  const headers = new Headers({
    ...HEADERS,
    etag: file.etag,
    "cache-control": lifetime === "forever" ? "public, max-age=31536000, immutable" : "no-cache",
  });
  if (req.header("if-none-match")?.includes(file.etag)) return new Response(null, { status: 304, headers });
  const encoding = chooseEncoding(req.header("accept-encoding"));
  const body = await file.body(encoding);
  headers.set("content-type", file.type);
  headers.set("content-length", String(body.length));
  if (encoding !== "identity") headers.set("content-encoding", encoding);
  return new Response(body, { headers });
}

/** The dashboard's pages and /assets, to be mounted at the root. */
export function createDashboardRoutes(folder: string = BUILT_FOLDER): Hono {
  const [findPage, findAsset] = [createFileFinder(folder), createFileFinder(join(folder, "assets"))];
  const routes = new Hono();
  routes.on("GET", PAGES, async (context) => {
    const page = await findPage("index.html");
    return page ? send(context, page, "until-changed") : context.text(NOT_BUILT, 404);
  });
  routes.get("/assets/:name", async (context) => {
    const name = context.req.param("name");
    const asset = await findAsset(name);
    if (asset) return send(context, asset, FIXED_NAMES.includes(name) ? "until-changed" : "forever");
    if (name !== "graphiql.js") return context.notFound();
    // Otherwise GraphiQL's page would be blank.
    const headers = { "content-type": "text/javascript", "cache-control": "no-store" };
    return context.body(`document.body.innerText = ${JSON.stringify(NOT_BUILT)};`, 200, headers);
  });
  routes.get("*", async (context, next) => {
    const wantsPage =
      context.req.header("accept")?.includes("text/html") && !/^\/(api|v1)(\/|$)/.test(context.req.path);
    const page = wantsPage && (await findPage("index.html"));
    if (!page) return await next();
    const { body, headers, status } = await send(context, page, "until-changed");
    return new Response(body, { headers, status: status === 200 ? 404 : status });
  });
  return routes;
}
