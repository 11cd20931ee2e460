import { existsSync } from "node:fs";
import { join } from "node:path";
import { describeUnless } from "./skip.ts";

const corpus = process.env.FORC_INDEX_CORPUS ?? "";

export const corpusPath = (...parts) => join(corpus, ...parts);

/** A suite over other people's ABIs, manifests and transactions, which are not part of this repository. */
export const describeCorpus = describeUnless(
  !(corpus && existsSync(corpus)) &&
    "FORC_INDEX_CORPUS does not name a folder of real ABIs, manifests and transactions",
);
