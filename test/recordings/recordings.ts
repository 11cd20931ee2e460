import { fileURLToPath } from "node:url";
import { readRecording } from "../replay/recording.ts";

export const recordingPath = (example) => fileURLToPath(new URL(`${example}.json`, import.meta.url));

/** An example's recorded chain. Its `facts` hold the contracts' ids, and each step's transaction and block. */
export const readExampleRecording = (example) => readRecording(recordingPath(example));
