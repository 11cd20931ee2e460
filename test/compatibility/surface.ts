import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

async function readRoutes(installation) {
  const { body } = await installation.ask({ path: "/v1/openapi.json" });
  return Object.entries(body.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
}

/** Each command, and each with every flag and action that its help gives. */
async function readCommands(installation) {
  const overview = (await installation.run(["--help"])).stdout;
  const names = matches(overview.split("Commands:")[1], /^ {2}([a-z-]+)/gm).filter((name) => name !== "help");
  const lines = matches(overview, /^ {2}(?:-\w, )?(--[\w-]+)/gm);
  for (const name of names) {
    const { stdout } = await installation.run([name, "--help"]);
    const flags = matches(stdout, /^ {2}((?:-\w, )?--[\w-]+)/gm).flatMap((flag) => flag.split(", "));
    const choices = matches(stdout, /\(choices:([^)]*)\)/g).flatMap((list) => matches(list, /"([^"]+)"/g));
    lines.push(name, ...[...flags, ...choices].map((word) => `${name} ${word}`));
  }
  return lines;
}

/** Each metric with its type, and with each of its labels. */
async function readMetrics(installation) {
  const pages = ["api", "worker"].map(async (role) => (await fetch(`${installation.urlOf(role)}/metrics`)).text());
  const text = (await Promise.all(pages)).join("\n");
  const labels = [...text.matchAll(/^(forc_index_\w+)\{(.*)\}/gm)].flatMap(([, name, list]) =>
    matches(list, /(\w+)="/g).map((label) => `${name}{${label}}`),
  );
  return [...matches(text, /^# TYPE (forc_index_.*)$/gm), ...labels];
}

/** The package's commands and entry points, and the values and types of `forc-index/client` as it is built. */
async function readExports(checkout) {
  const { bin, exports } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8"));
  const { bundleClient } = await import(pathToFileURL(join(checkout, "infra/scripts/bundle-client.mjs")).href);
  const folder = mkdtempSync(join(tmpdir(), "forc-index-client-"));
  try {
    await bundleClient(checkout, folder);
    const namesIn = (file) =>
      matches(readFileSync(join(folder, file), "utf8"), /^export (?:type )?\{([^}]*)\}/gm).flatMap((list) =>
        matches(list, /(\w+)\s*(?:,|$)/g),
      );
    return [
      ...Object.keys(bin).map((name) => `bin ${name}`),
      ...Object.keys(exports),
      ...namesIn("index.js").map((name) => `./client value ${name}`),
      ...namesIn("index.d.ts").map((name) => `./client declares ${name}`),
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The names that programs are written against, from an installation whose API and worker have done some work. */
export async function readSurface(installation, checkout) {
  const surface = {
    routes: await readRoutes(installation),
    commands: await readCommands(installation),
    variables: installation.readFile("variables").trim().split("\n"),
    metrics: await readMetrics(installation),
    exports: await readExports(checkout),
  };
  return Object.fromEntries(Object.entries(surface).map(([kind, names]) => [kind, [...new Set(names)].sort()]));
}
