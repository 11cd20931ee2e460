import { defineConfig } from "drizzle-kit";

export default defineConfig({
  dialect: "postgresql",
  schema: ["./src/**/*-tables.ts", "../postgres/src/service-schema.ts", "../archive/src/*-tables.ts"],
  out: "./migrations",
});
