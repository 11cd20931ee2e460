import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync, gzipSync } from "node:zlib";

// Only the surface is for reading, so the other parts are compressed. `zcat` shows them.

const RELEASES = fileURLToPath(new URL("releases", import.meta.url));

export const listReleases = () => readdirSync(RELEASES).sort();

export function writeFixture(release, { dump, recording, surface }) {
  const folder = join(RELEASES, release);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "database.sql.gz"), gzipSync(dump));
  writeFileSync(join(folder, "recording.json.gz"), gzipSync(JSON.stringify(recording, null, 1)));
  writeFileSync(join(folder, "surface.json"), `${JSON.stringify(surface, null, 2)}\n`);
}

export function readFixture(release) {
  const read = (name) => readFileSync(join(RELEASES, release, name));
  return {
    dump: gunzipSync(read("database.sql.gz")).toString(),
    recording: JSON.parse(gunzipSync(read("recording.json.gz")).toString()),
    surface: JSON.parse(read("surface.json").toString()),
  };
}
