import fc from "fast-check";

fc.configureGlobal({ seed: Number(process.env.FORC_INDEX_TEST_SEED ?? 9889) });
