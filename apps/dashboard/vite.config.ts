import { defineConfig } from "vite";

const SERVICE = process.env.FORC_INDEX_URL ?? "http://127.0.0.1:29987";

export default defineConfig({
  build: {
    target: ["chrome123", "firefox121", "safari17.5"],
    // The Content-Security-Policy allows no data: URL.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    license: { fileName: "licenses.md" },
    reportCompressedSize: false,
    // GraphiQL's editor is one large chunk, which only its own page loads.
    chunkSizeWarningLimit: 5000,
    rolldownOptions: {
      input: { dashboard: "index.html", graphiql: "src/graphiql/main.tsx" },
      // "use client" means nothing without server components.
      onLog: (level, log, report) => (log.code === "MODULE_LEVEL_DIRECTIVE" ? undefined : report(level, log)),
      output: {
        // The API writes GraphiQL's page, so it has to know these two names.
        entryFileNames: ({ name }) => (name === "graphiql" ? "assets/graphiql.js" : "assets/[name]-[hash].js"),
        assetFileNames: ({ names }) =>
          names.includes("graphiql.css") ? "assets/graphiql.css" : "assets/[name]-[hash][extname]",
      },
    },
  },
  // GraphiQL comes from the service, and its workers cannot be bundled ahead.
  optimizeDeps: { entries: ["index.html"] },
  server: { proxy: { "/v1": SERVICE, "/api": SERVICE, "/assets": SERVICE } },
});
