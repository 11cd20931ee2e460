export { startWorker, type WorkerTuning } from "./start-worker.ts";
