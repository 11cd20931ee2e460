export { type Build, buildProject } from "./build/build-project.ts";
export { writeOutput, writeSchema } from "./build/write-outputs.ts";
export { BUNDLE_VERSION, type Bundle, type BundledContract, type BundledHandlers } from "./bundle.ts";
export { readTextFile, showPath } from "./files/text-file.ts";
export { MissingAbiError } from "./forc-output/abi-file.ts";
export { type ChosenNames, createProjects } from "./manifest/create.ts";
export { findManifestPath } from "./manifest/find-packages.ts";
export { findProjects, type Project } from "./manifest/project.ts";
export * from "./plan/index.ts";
