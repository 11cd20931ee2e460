// `npm run release -- [FOLDER]`: this platform's forc-index-VERSION-TARGET.tar.gz and its checksum, by default in release/.
//
// fuelup links single files into its own folder, so the executable is one: a shell script with an archive after it.
// The archive holds this very Node, the build and its dependencies, and is unpacked once, at the first run.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

const TARGETS = {
  "linux x64": "x86_64-unknown-linux-gnu",
  "linux arm64": "aarch64-unknown-linux-gnu",
  "darwin x64": "x86_64-apple-darwin",
  "darwin arm64": "aarch64-apple-darwin",
};

const root = fileURLToPath(new URL("../..", import.meta.url));
const readManifest = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const pack = (folder, ...names) => execFileSync("tar", ["-cf", "-", "-C", folder, ...names], { maxBuffer: 2 ** 30 });

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** The folders of all that the package needs to run, as Node would find them. */
function listDependencies() {
  const folders = new Set([resolve(root)]);
  for (const folder of folders) {
    const { dependencies, optionalDependencies } = readManifest(folder);
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies })) {
      let above = folder;
      while (above !== resolve(root) && !existsSync(join(above, "node_modules", name))) above = dirname(above);
      if (existsSync(join(above, "node_modules", name))) folders.add(join(above, "node_modules", name));
    }
  }
  return [...folders].slice(1).map((folder) => relative(root, folder));
}

const launcher = (id) => `#!/bin/sh
set -e
releases="\${FORC_INDEX_HOME:-$HOME/.fuel/forc-index}/releases"
folder="$releases/${id}"
if [ ! -d "$folder" ]; then
  mkdir -p "$releases"
  staging=$(mktemp -d "$folder.XXXXXX")
  tail -n +ARCHIVE_LINE "$0" | tar -xof - -C "$staging" || { rm -rf "$staging"; exit 1; }
  # Another process may have been quicker.
  [ -d "$folder" ] && rm -rf "$staging" || mv "$staging" "$folder"
fi
exec "$folder/node" "$folder/dist/app/forc-index.js" "$@"
`;

const target =
  TARGETS[`${process.platform} ${process.arch}`] ?? fail("Releases are made on Linux and macOS, for x64 and arm64.");
if (process.config.variables.node_shared) fail("This Node needs the system's libnode. Use one from nodejs.org.");
const prefix = dirname(dirname(realpathSync(process.execPath)));
const nodeLicence =
  [join(prefix, "LICENSE"), join(prefix, "share/doc/nodejs/LICENSE")].find(existsSync) ??
  fail("This Node has no LICENSE beside it. Use one from nodejs.org.");
const name = `forc-index-${readManifest(root).version}-${target}`;
const out = resolve(process.argv[2] ?? join(root, "release"));
const staging = mkdtempSync(join(tmpdir(), "forc-index-release-"));
try {
  cpSync(process.execPath, join(staging, "node"), { dereference: true });
  cpSync(nodeLicence, join(staging, "LICENSE-node"));
  const archive = pack(staging, "node", "LICENSE-node", "-C", root, "package.json", "dist", ...listDependencies());
  const script = launcher(`${name}-${sha256(archive).slice(0, 12)}`);
  const executable = join(staging, name, "forc-index");
  mkdirSync(dirname(executable));
  writeFileSync(
    executable,
    Buffer.concat([Buffer.from(script.replace("ARCHIVE_LINE", script.split("\n").length)), archive]),
  );
  chmodSync(executable, 0o755);
  // A higher level takes three times as long, to save a tenth.
  const tarball = gzipSync(pack(staging, name), { level: 2 });
  mkdirSync(out, { recursive: true });
  writeFileSync(join(out, `${name}.tar.gz`), tarball);
  writeFileSync(join(out, `${name}.tar.gz.sha256`), `${sha256(tarball)}  ${name}.tar.gz\n`);
  console.log(join(out, `${name}.tar.gz`));
} finally {
  rmSync(staging, { recursive: true });
}
