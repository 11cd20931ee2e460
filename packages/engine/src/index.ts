export { createEngine, type Engine, type EngineOptions } from "./engine.ts";
export type { HandlerSettings } from "./handlers/handler-runner.ts";
export { runHandlerTests, type TestOutcome } from "./handlers/run-tests.ts";
export { compileIndexer, type Indexer, type RowSink } from "./indexer.ts";
