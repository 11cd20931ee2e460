import { UserError } from "@forc-index/errors";
import { BUNDLE_VERSION, type Bundle } from "@forc-index/project/bundle";

export interface Answers {
  readonly namespace: string;
  readonly identifier: string;
  readonly network: string;
  readonly abi: object;
  readonly contractIds: string;
  readonly startBlock: string;
}

const MAX_NAME_LENGTH = 31;

export function suggestIdentifier(fileName: string): string {
  const stem = fileName.toLowerCase().replace(/([-_.]abi)?( \(\d+\))?\.json$/, "");
  return stem
    .replace(/[^a-z0-9_-]+/g, "-")
    .replace(/^[^a-z]+/, "")
    .slice(0, MAX_NAME_LENGTH);
}

function readIds(text: string): string[] | "*" {
  if (text === "*") return "*";
  const words = text.split(/[\s,"']+/).filter(Boolean);
  const ids = words.map((word) => /^(?:0x)?([0-9a-f]{64})$/.exec(word.toLowerCase())?.[1]);
  if (ids.length === 0 || ids.includes(undefined)) {
    throw new UserError(
      "A contract id is 64 hex digits.",
      "`forc deploy` prints it. Behind a proxy, give the proxy's.",
    );
  }
  return [...new Set(ids)].map((digits) => `0x${digits}`);
}

function readHeight(text: string): number {
  if (/^\d*$|^\d{1,3}([,_]\d{3})+$/.test(text)) return Number(text.replace(/[,_]/g, ""));
  throw new UserError("The start block is not a whole number.", "Leave it empty to start at the first block.");
}

export function makeBundle({ namespace, identifier, network, abi, contractIds, startBlock }: Answers): Bundle {
  return {
    version: BUNDLE_VERSION,
    namespace,
    identifier,
    network: network || undefined,
    contracts: [{ name: identifier, abi, ids: readIds(contractIds), startBlock: readHeight(startBlock) }],
    indexes: [],
  };
}
