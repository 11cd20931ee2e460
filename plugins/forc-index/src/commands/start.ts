import { parseNodeUrl } from "@forc-index/chain";
import { describeError } from "@forc-index/errors";
import { saveToken } from "../credentials.ts";
import { printStatus, printWarning } from "../output.ts";
import { readSettings, type StartFlags } from "../platform/settings.ts";
import { startPlatform } from "../platform/start-platform.ts";

export async function run(flags: StartFlags): Promise<void> {
  const settings = readSettings(flags, process.env);
  // The handlers stay, since npm passes on a Ctrl-C that the terminal has sent us too.
  const interrupted = new Promise<undefined>((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => resolve(undefined));
  });
  const { api, broken, stop } = await startPlatform(settings);

  printStatus(
    "Storing",
    settings.databaseUrl ? `in Postgres at ${new URL(settings.databaseUrl).host}` : `in ${settings.dataFolder}`,
  );
  for (const { name, urls } of settings.role === "api" ? [] : settings.networks) {
    printStatus("Following", `${name} at ${urls.map((url) => parseNodeUrl(url).url.origin).join(", ")}`);
  }
  if (api) {
    try {
      saveToken(api.url, api.token);
    } catch (error) {
      printWarning(describeError(error));
    }
    printStatus("Listening", `on ${api.url}`);
  }

  const cause = await Promise.race([interrupted, broken]);
  await stop();
  if (cause) throw cause;
}
