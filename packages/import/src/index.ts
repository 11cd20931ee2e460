export { buildEnvioProject } from "./envio/build-envio.ts";
export { findProjectFile, type Import, planImport } from "./plan-import.ts";
