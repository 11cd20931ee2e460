import { describeError, UserError } from "@forc-index/errors";
import { defaultQueryLimits } from "@forc-index/graphql";
import { checkServer, readConnectionString } from "@forc-index/postgres";
import { migrateDatabase } from "@forc-index/registry";
import type { Settings } from "./settings/settings.ts";

/** The most connections that this process opens. It is the table in docs/guides/self-hosting.md. */
export function countConnections({ role, queryLimits, worker, networks, redisUrl }: Settings): number {
  const forApi = (queryLimits.connections ?? defaultQueryLimits.connections) + 8;
  const forWorker =
    (worker.connections ?? 10) + (worker.backfills ?? 2) + 19 + 3 * networks.length + (redisUrl ? 0 : 10);
  return (role === "worker" ? 0 : forApi) + (role === "api" ? 0 : forWorker);
}

/** By the error's code and message. */
const HINTS: readonly (readonly [RegExp, string])[] = [
  [
    /^53300|max_client_conn/,
    "Raise max_connections, the CONNECTION LIMIT of the role or database, or the pooler's limit.",
  ],
  [/^(42704|22023|55P02)|set parameter|startup parameter/, "Check DATABASE_URL's parameters, and PGOPTIONS."],
  [/^42501/, "Grant that to DATABASE_URL's user, or connect as the role that owns the forc_index schema."],
  [/certificate|SSL|TLS|encryption/, "Check DATABASE_URL's user, password, sslmode, sslrootcert, sslcert and sslkey."],
  [/^28|authentication/, "Check DATABASE_URL's user and password, and the server's pg_hba.conf."],
];

/** Checks that the service can run on this Postgres, and migrates it. */
export async function prepareDatabase(url: string, settings: Settings, warn: (text: string) => void): Promise<void> {
  try {
    for (const warning of await checkServer(url, countConnections(settings))) warn(warning);
    await migrateDatabase(url);
  } catch (cause) {
    if (cause instanceof UserError) throw cause;
    const error = ((cause as Error).cause ?? cause) as { code?: string };
    const reason = describeError(error);
    const hint = HINTS.find(([pattern]) => pattern.test(`${error.code} ${reason}`))?.[1];
    throw new UserError(
      `Cannot prepare Postgres at ${readConnectionString(url).address}: ${reason}.`,
      hint ?? "Check DATABASE_URL, and that Postgres is running.",
      { cause },
    );
  }
}
