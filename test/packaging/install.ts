import { execFile } from "node:child_process";
import {
  chmodSync,
  cpSync,
  existsSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { cleanEnvironment } from "../support/cli.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** As in a user's shell: with nothing that `npm test` or a git hook adds. */
export function userEnvironment(env = {}) {
  const added =
    /^(npm_(package|lifecycle|command|config_(local_|global_)?prefix)|GIT_(DIR|INDEX|WORK)|NODE_PATH|VITEST)/;
  const kept = Object.entries(cleanEnvironment()).filter(([name]) => !added.test(name));
  const PATH = process.env.PATH.split(":").filter((folder) => !folder.endsWith("node_modules/.bin"));
  return { ...Object.fromEntries(kept), PATH: PATH.join(":"), ...env };
}

/** Gives the command's stdout. */
export async function run(command, args, { cwd, env } = {}) {
  try {
    return (await promisify(execFile)(command, args, { cwd, env: userEnvironment(env), maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

export async function packTarball(folder) {
  const printed = await run("npm", ["pack", "--silent", "--pack-destination", folder], { cwd: ROOT });
  return join(folder, printed.trim());
}

/** A repository of the tracked files as they are in the work tree, and its URL for npm. */
export async function makeRepository(folder) {
  const cwd = join(folder, "repository");
  const tracked = (await run("git", ["ls-files", "-z"], { cwd: ROOT })).split("\0");
  for (const path of tracked.filter((it) => it && existsSync(join(ROOT, it))))
    cpSync(join(ROOT, path), join(cwd, path));
  // So that the command itself is not found built.
  writeFileSync(join(cwd, "infra/scripts/clone.txt"), folder);
  const settings = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"];
  for (const args of [["init"], ["add", "--force", "."], [...settings, "commit", "--no-verify", "-m", "All"]]) {
    await run("git", args, { cwd });
  }
  return `git+${pathToFileURL(cwd)}`;
}

/** A temp folder with a prefix in it. `install` takes a function that makes there what npm is to install. */
export function createSite() {
  const folder = mkdtempSync(join(tmpdir(), "forc-index-install-"));
  // Under root, Postgres runs as another user, who has to get through this folder.
  chmodSync(folder, 0o711);
  const prefix = join(folder, "prefix");
  mkdirSync(join(prefix, "lib"), { recursive: true });
  return {
    folder,
    executable: join(prefix, "bin/forc-index"),
    command: join(prefix, "bin/forc-index"),
    before: [],
    packageFolder: join(prefix, "lib/node_modules/forc-index"),
    async install(makeSource) {
      // A clone finds the dashboard built, which saves a minute.
      const env = { TURBO_CACHE_DIR: join(ROOT, ".turbo/cache") };
      const options = ["--prefix", prefix, "--prefer-offline", "--no-audit", "--no-fund"];
      await run("npm", ["install", "--global", ...options, await makeSource(folder)], { cwd: folder, env });
    },
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}

/** All that the executable may find on PATH, beside forc if that is installed. */
const BASIC_TOOLS = ["mkdir", "mktemp", "tail", "tar", "mv", "rm", "find", "chown", "chmod", "sh"];

/** Like `createSite`, for the tarball that fuelup takes. Its one file is linked into a folder on PATH, as fuelup does. */
export function createReleaseSite() {
  const { folder, remove } = createSite();
  const bin = join(folder, "bin");
  const find = (tool) =>
    process.env.PATH.split(":")
      .map((each) => join(each, tool))
      .find(existsSync);
  const executable = join(bin, "forc-index");
  return {
    folder,
    executable,
    ...(find("forc") ? { command: find("forc"), before: ["index"] } : { command: executable, before: [] }),
    env: { PATH: bin },
    async install() {
      const tarball = (await run(process.execPath, ["infra/scripts/release.mjs", folder], { cwd: ROOT })).trim();
      await run("shasum", ["-a", "256", "-c", `${tarball}.sha256`], { cwd: folder });
      await run("tar", ["-xzf", tarball], { cwd: folder });
      mkdirSync(bin);
      linkSync(join(tarball.replace(/\.tar\.gz$/, ""), "forc-index"), executable);
      for (const tool of BASIC_TOOLS) symlinkSync(find(tool), join(bin, tool));
    },
    remove,
  };
}
