// npm's `prepare`: builds dist/ for `npm ci`, `npm pack` and an install from git.
//
// To install from git, npm clones, runs `npm install` in the clone, and then packs it, so this runs twice. With
// `--global`, that flag leaks into the inner install, which causes three faults. Two are mended here. The third, that
// files of dependencies go missing, is prevented by having an entry in `bundleDependencies`. test/packaging covers them.
import { spawnSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, realpathSync, rmSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";

const { env } = process;
const root = realpathSync(".");
const inClone = basename(root).startsWith("git-clone");

function npm(...args) {
  const local = { ...env, npm_config_global: "false", npm_config_location: "project", npm_config_dry_run: "false" };
  // Scripts read the stdout of `npm pack`.
  const { status } = spawnSync("npm", args, { env: local, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/** The inner install linked the prefix to the clone, so the package would be unpacked into what is about to be deleted. */
function unlinkClone() {
  const installed = join(env.npm_config_global_prefix ?? "", "lib/node_modules", env.npm_package_name);
  if (!existsSync(installed) || !lstatSync(installed).isSymbolicLink() || realpathSync(installed) !== root) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

// The first of the two runs leaves all to the second.
if (inClone && env._PACOTE_NO_PREPARE_) process.exit();

if (!existsSync("node_modules/turbo")) {
  // `npm ci --omit=dev` asked for no build tools.
  if (env.npm_command === "ci" && !inClone) process.exit();
  const options = [
    "--include=dev",
    "--ignore-scripts",
    "--prefer-offline",
    "--no-audit",
    "--no-fund",
    "--loglevel=error",
  ];
  // A clone runs no tests, and their dependencies are the largest.
  const withoutTests = ["--include-workspace-root", "--workspace=apps", "--workspace=packages", "--workspace=plugins"];
  npm("ci", "--prefix", ".", ...options, ...(inClone ? withoutTests : []));
}
// turbo restores a cached build without removing the files of another.
rmSync("dist", { recursive: true, force: true });
npm("run", "--silent", "build");
if (inClone) unlinkClone();
