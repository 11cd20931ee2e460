export { createEngine, type Engine, type EngineOptions } from "./engine.ts";
export { compileIndexer, type Indexer, type RowSink } from "./indexer.ts";
