export { readSettings, type Settings, type StartFlags } from "./settings/settings.ts";
export { type Service, startService } from "./start-service.ts";
export { setStopDeadline } from "./stop-deadline.ts";
