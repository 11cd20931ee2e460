export { createEngine, type Engine, type EngineOptions } from "./engine.ts";
export type { HandlerSettings } from "./handler-slices/handler-runner.ts";
export { compileIndexer, type Indexer, type RowSink } from "./indexer.ts";
