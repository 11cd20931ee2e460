import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const NOTICE_FILE = /^(licen[sc]e|unlicense|copying|notice)/i;

/** For a package that names its licence and has no file of it: a file with the same terms, and their first words. */
const STANDARD_TERMS = {
  MIT: ["node_modules/esbuild/LICENSE.md", "Permission is hereby granted"],
  "Apache-2.0": ["node_modules/typescript/LICENSE", "Apache License"],
};

function standardTerms(root, license) {
  if (!Object.hasOwn(STANDARD_TERMS, license)) return "";
  const [path, start] = STANDARD_TERMS[license];
  const text = readFileSync(join(root, path), "utf8");
  return text.slice(text.indexOf(start)).trim();
}

function noticeOf(root, folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && NOTICE_FILE.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), "utf8").trim());
  if (!license && texts.length === 0) throw new Error(`${name} states no licence, so it cannot be bundled.`);
  const by = author ? `, by ${author.name ?? author}` : "";
  const text = texts.join("\n\n") || `Published under ${license}${by}.\n\n${standardTerms(root, license)}`;
  return `## ${name} ${version}${license ? ` (${license})` : ""}\n\n${text}\n`;
}

/** The notices of every package that went into these results of esbuild, as Markdown. */
export function licenceNotices(root, results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.flatMap((path) => PACKAGE_FOLDER.exec(path)?.[0] ?? []));
  const notices = new Set([...folders].map((folder) => noticeOf(root, resolve(root, folder))));
  const heading = "# Bundled packages\n\nThese are in app/. The dashboard's are in dashboard/licenses.md.\n";
  return [heading, ...[...notices].sort()].join("\n");
}
