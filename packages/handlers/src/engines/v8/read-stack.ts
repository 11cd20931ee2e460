import type { Debugger } from "node:inspector";
import { setTimeout as sleep } from "node:timers/promises";

/** A thread inside one long built-in call does not pause. */
const PAUSE_MS = 1000;

async function pauseThread(): Promise<string> {
  const { Session } = await import("node:inspector");
  const session = new Session();
  const files = new Map<string, string>();
  const printFrame = ({ functionName, location }: Debugger.CallFrame): string => {
    const place = `${files.get(location.scriptId)}:${location.lineNumber + 1}:${(location.columnNumber ?? 0) + 1}`;
    return `    at ${functionName ? `${functionName} (${place})` : place}`;
  };
  session.connect();
  session.on("NodeWorker.attachedToWorker", ({ params: { sessionId } }) => {
    for (const [id, method] of ["Debugger.enable", "Debugger.pause"].entries())
      session.post("NodeWorker.sendMessageToWorker", { sessionId, message: JSON.stringify({ id, method }) });
  });
  return await new Promise((resolve) => {
    session.on("NodeWorker.receivedMessageFromWorker", ({ params: { message } }) => {
      const { method, params } = JSON.parse(message);
      if (method === "Debugger.scriptParsed") files.set(params.scriptId, params.url);
      if (method === "Debugger.paused") resolve(params.callFrames.map(printFrame).join("\n"));
    });
    session.post("NodeWorker.enable", { waitForDebuggerOnStart: false });
  });
}

/** Where this process's one worker thread is, as an error's stack would say. It stays paused. No port is opened. */
export function readThreadStack(): Promise<string> {
  return Promise.race([pauseThread().catch(() => ""), sleep(PAUSE_MS, "")]);
}
