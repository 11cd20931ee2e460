import { parseNodeUrl } from "@forc-index/chain";
import { isLoopbackHost } from "@forc-index/chain/local-host";
import { describeError } from "@forc-index/errors";
import type { Settings } from "@forc-index/service";
import { type Service, setStopDeadline, startService } from "@forc-index/service";
import { saveToken } from "./credentials.ts";
import { printStatus, printWarning } from "./output.ts";

const MIN_ADMIN_TOKEN_LENGTH = 20;

/** What is fine on one machine, and not for a service that others can reach. */
function findRisks({ host, hosting, adminToken }: Settings): string[] {
  if (isLoopbackHost(host) && !hosting.publicUrl && hosting.signUp === "closed") return [];
  const risks: string[] = [];
  if (!hosting.publicUrl) {
    risks.push("FORC_INDEX_PUBLIC_URL is not set, so another service could pass its users' sign-ins on to this one.");
  }
  if (adminToken && adminToken.length < MIN_ADMIN_TOKEN_LENGTH) {
    risks.push(`FORC_INDEX_ADMIN_TOKEN has under ${MIN_ADMIN_TOKEN_LENGTH} characters, so it could be guessed.`);
  }
  return risks;
}

/** Something to do while the service runs. It ends when the signal is aborted. */
type Companion = (api: NonNullable<Service["api"]>, signal: AbortSignal) => Promise<void>;

/** Runs the service until a signal comes or a part of it fails. */
export async function serve(settings: Settings, companion?: Companion): Promise<void> {
  // The handlers stay, since npm passes on a Ctrl-C that the terminal has sent us too.
  const interrupted = new Promise<undefined>((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => resolve(undefined));
  });
  void interrupted.then(() => setStopDeadline(printWarning));
  const { api, url, broken, stop } = await startService(settings, printWarning);

  printStatus(
    "Storing",
    settings.databaseUrl ? `in Postgres at ${settings.databaseAddress}` : `in ${settings.dataFolder}`,
  );
  if (!api) printStatus("Reporting", `on ${url}/health, /ready and /metrics`);
  for (const { name, urls } of settings.role === "api" ? [] : settings.networks) {
    printStatus("Following", `${name} at ${urls.map((url) => parseNodeUrl(url).url.origin).join(", ")}`);
  }
  if (api) {
    for (const warning of findRisks(settings)) printWarning(warning);
    try {
      saveToken(api.url, api.token, process.pid);
    } catch (error) {
      printWarning(describeError(error));
    }
    // The link holds the operator's token, which must not end up in the logs of a service that others use.
    const isPersonal = isLoopbackHost(settings.host) && !settings.databaseUrl && !settings.hosting.publicUrl;
    if (!companion && (isPersonal || process.stderr.isTTY)) printStatus("Dashboard", `${api.url}/#token=${api.token}`);
    printStatus("Listening", `on ${api.url}`);
  }

  const ending = new AbortController();
  const accompanying = api && companion ? [companion(api, ending.signal)] : [];
  try {
    const cause = await Promise.race([interrupted, broken, ...accompanying]);
    if (cause) throw cause;
  } finally {
    setStopDeadline(printWarning);
    ending.abort();
    await Promise.allSettled(accompanying);
    await stop();
  }
}
