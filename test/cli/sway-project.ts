import { mkdirSync, mkdtempSync, realpathSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { buildAbi } from "../support/abi-builder.ts";

export const id = (digit) => `0x${digit.repeat(64)}`;

/** The ABI of a contract that logs one struct, `Swap`, with these fields. */
export const abiOf = (fields = { amount: "u64" }) => buildAbi({ structs: { Swap: fields }, logs: ["Swap"] });

export const packageManifest = (name = "amm") => `[project]\nentry = "main.sw"\nlicense = "MIT"\nname = "${name}"\n`;

/** A manifest whose index section has `lines` from line 9 on. */
export const indexedManifest = (lines = "", name = "amm") =>
  `${packageManifest(name)}\n[project.metadata.index]\nnamespace = "acme"\nidentifier = "${name}"\n${lines}\n`;

export const LOCAL = { chain_id: 0, network_endpoint: "http://127.0.0.1:4000/v1/graphql" };
export const TESTNET = { chain_id: 0, network_endpoint: "https://testnet.example/v1/graphql" };
export const MAINNET = { chain_id: 9889, network_endpoint: "https://me:secret@node.example/key/v1/graphql?key=1" };

/** The file that `forc deploy` leaves, for `makeFolder`. */
export const record = (contractId, height, network = LOCAL, name = "amm", folder = "") => ({
  [`${folder}out/deployments/${name}-deployment-${contractId}.json`]: {
    transaction_id: id("7"),
    salt: id("0"),
    ...network,
    contract_id: contractId,
    deployment_size: 1000,
    deployed_block_height: height,
  },
});

/** A folder that lasts for one test. Each file is newer than those before it; objects are written as JSON. */
export function makeFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "forc-index-project-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [index, [name, content]] of Object.entries(files).entries()) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content));
    utimesSync(path, 1_700_000_000 + index, 1_700_000_000 + index);
  }
  return folder;
}

/** The message and hint of the user's mistake that `action` throws. */
export function mistakeOf(action) {
  try {
    action();
  } catch (error) {
    if (error.name !== "UserError") throw error;
    return `${error.message} ${error.hint ?? ""}`;
  }
  throw new Error("Nothing was thrown.");
}

/** Whether `after` is `before` with one run of bytes put in. */
export function isOneInsertion(before, after) {
  let shared = 0;
  while (shared < before.length && before[shared] === after[shared]) shared++;
  const rest = before.subarray(shared);
  return after.length > before.length && after.subarray(after.length - rest.length).equals(rest);
}

const utf16 = (text) => Buffer.from(text, "utf16le");

/** The ways in which editors save text. */
export const savedAs = {
  "UTF-8": (text) => Buffer.from(text),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16 with a mark and CRLF": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16 without a mark": utf16,
  "big-endian UTF-16": (text) => utf16(`\ufeff${text}`).swap16(),
};
