// Builds what is published: `node infra/scripts/bundle.mjs [FOLDER]`, by default into dist/.
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { bundleClient } from "./bundle-client.mjs";
import { licenceNotices } from "./licence-notices.mjs";

const root = fileURLToPath(new URL("../..", import.meta.url));
const out = resolve(process.argv[2] ?? join(root, "dist"));
const { dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

rmSync(out, { recursive: true, force: true });
const app = await build({
  absWorkingDir: root,
  metafile: true,
  entryPoints: {
    "forc-index": "plugins/forc-index/src/main.ts",
    "follower-thread": "apps/service/src/threads/follower-thread.ts",
    "planner-thread": "apps/service/src/threads/planner-thread.ts",
    "worker-thread": "apps/service/src/threads/worker-thread.ts",
  },
  // All in one folder, so that a path from `import.meta.url` is the same whichever chunk the code lands in.
  outdir: join(out, "app"),
  bundle: true,
  splitting: true,
  // Otherwise graphql checks each of its objects for a second copy of itself.
  define: { "process.env.NODE_ENV": '"production"' },
  format: "esm",
  platform: "node",
  target: "node20",
  external: Object.keys(dependencies),
  // graphql has a CommonJS and an ES build, which do not know each other's types.
  mainFields: ["module", "main"],
  banner: {
    js: '#!/usr/bin/env node\nimport { createRequire as __createRequire } from "node:module";\nconst require = __createRequire(import.meta.url);',
  },
  logLevel: "warning",
});
// These run where nothing can be imported: in the handlers' engines, in their threads, and in users' projects.
const scripts = ["handlers/src/engines", "import/src/envio/runtime"].flatMap((folder) =>
  JSON.parse(readFileSync(join(root, "packages", folder, "script-builds.json"), "utf8")),
);
const results = [app];
for (const { options, entries } of scripts) {
  const place = { absWorkingDir: root, entryPoints: entries, outdir: join(out, "app") };
  results.push(await build({ ...options, ...place, metafile: true, logLevel: "warning" }));
}
writeFileSync(join(out, "licenses.md"), licenceNotices(root, results));
// A build into another folder is only ever run as a command.
if (!process.argv[2]) await bundleClient(root, join(out, "client"));
// `build` puts this source into each generated client.
const client = join(root, "packages/sdk/src/client");
for (const name of readdirSync(client)) cpSync(join(client, name), join(out, "app/client", name.replace(/ts$/, "txt")));
chmodSync(join(out, "app/forc-index.js"), 0o755);
// Only drizzle-kit reads the snapshots.
const filter = (path) => !path.endsWith("_snapshot.json");
cpSync(join(root, "packages/registry/migrations"), join(out, "migrations"), { recursive: true, filter });
// Vite's build is left to `npm run build`, so that tests which need no dashboard do not wait for one.
const dashboard = join(root, "apps/dashboard/dist");
if (existsSync(join(dashboard, "index.html"))) cpSync(dashboard, join(out, "dashboard"), { recursive: true });
