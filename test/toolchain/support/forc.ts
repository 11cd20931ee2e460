import { execFile, execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const BUILD_CACHE = fileURLToPath(new URL("../../../node_modules/.cache/sway-builds", import.meta.url));
const STD_PROBE_TIMEOUT_MS = 90_000;

export const isOnPath = (tool) =>
  (process.env.PATH ?? "").split(delimiter).some((folder) => folder && existsSync(join(folder, tool)));

/** Runs a forc command that compiles, offline like all our tests. Its error holds all that forc printed. */
export async function forc([command, ...args], cwd) {
  try {
    const env = { ...process.env, NO_COLOR: "1" };
    return (await promisify(execFile)("forc", [command, "--offline", ...args], { cwd, env })).stdout;
  } catch (error) {
    throw new Error(`forc ${command} failed in ${cwd}:\n${error.stdout}${error.stderr}`);
  }
}

let stdProblem: string | false | undefined;

/** Why forc cannot get `std`, or false. */
export function probeStd() {
  const given = process.env.FORC_IMPLICIT_STD_PATH;
  if (given) return !existsSync(join(given, "Forc.toml")) && "FORC_IMPLICIT_STD_PATH does not name Sway's std";
  if (stdProblem !== undefined) return stdProblem;
  const folder = mkdtempSync(join(tmpdir(), "forc-index-probe-"));
  mkdirSync(join(folder, "src"));
  writeFileSync(join(folder, "src/main.sw"), "library;\n");
  writeFileSync(join(folder, "Forc.toml"), '[project]\nname = "probe"\nentry = "main.sw"\nlicense = "MIT"\n');
  const { status } = spawnSync("forc", ["check", "--offline"], {
    cwd: folder,
    timeout: STD_PROBE_TIMEOUT_MS,
    killSignal: "SIGKILL",
  });
  rmSync(folder, { recursive: true, force: true });
  stdProblem =
    status !== 0 && "forc has no copy of std: build any Sway project once, or name one in FORC_IMPLICIT_STD_PATH";
  return stdProblem;
}

/** Sources and manifests, which are all that a build depends on besides the compiler and std. */
function fingerprint(folder) {
  const hash = createHash("sha256").update(execFileSync("forc", ["--version"]));
  hash.update(process.env.FORC_IMPLICIT_STD_PATH ?? "");
  for (const path of readdirSync(folder, { recursive: true }).sort()) {
    if (path.endsWith(".sw")) hash.update(path).update(readFileSync(join(folder, path)));
  }
  return hash.update(packageName(folder)).digest("hex");
}

export const packageName = (folder) => /^name = "(.*)"/m.exec(readFileSync(join(folder, "Forc.toml"), "utf8"))[1];

/** What a release build left in a package's folder: `{ abi, bytecode, storageSlots }`. */
export function readBuild(folder) {
  const read = (ending) => readFileSync(join(folder, "out/release", packageName(folder) + ending));
  return {
    abi: JSON.parse(read("-abi.json")),
    bytecode: read(".bin"),
    storageSlots: JSON.parse(read("-storage_slots.json")),
  };
}

/** `forc build --release` on one package. forc is slow, so the same sources are compiled only once. */
export async function buildPackage(folder) {
  const cached = join(BUILD_CACHE, fingerprint(folder));
  const release = join(folder, "out/release");
  if (existsSync(cached)) cpSync(cached, release, { recursive: true });
  else {
    await forc(["build", "--release"], folder);
    mkdirSync(BUILD_CACHE, { recursive: true });
    const staged = mkdtempSync(`${cached}-`);
    cpSync(release, staged, { recursive: true });
    try {
      renameSync(staged, cached);
    } catch {
      // Another test file was quicker.
      rmSync(staged, { recursive: true });
    }
  }
  return readBuild(folder);
}
