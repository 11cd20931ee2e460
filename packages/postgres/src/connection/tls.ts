import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { type ConnectionOptions, createSecureContext, type SecureVersion } from "node:tls";
import { describeError, UserError } from "@forc-index/errors";
import type { Parameters } from "./parameters.ts";

/** The file that a parameter names, or else libpq's default, if that exists. */
function readFile(parameters: Parameters, name: string, defaultName: string): Buffer | undefined {
  const given = parameters.get(name);
  const path = given?.value ?? join(homedir(), ".postgresql", defaultName);
  try {
    return given || existsSync(path) ? readFileSync(path) : undefined;
  } catch (cause) {
    throw new UserError(`Cannot read ${given?.source ?? name}: ${describeError(cause)}.`, "Check the path.", { cause });
  }
}

function readOptions(parameters: Parameters, mode: string, trustsSystem: boolean): ConnectionOptions {
  const value = (name: string): string | undefined => parameters.get(name)?.value;
  const ca = trustsSystem ? undefined : readFile(parameters, "sslrootcert", "root.crt");
  if (ca && !ca.includes("CERTIFICATE-----")) {
    throw new UserError("sslrootcert holds no certificate.", "Give a file in PEM format.");
  }
  if (mode === "verify-ca" && !ca) {
    throw new UserError("sslmode=verify-ca needs a CA's certificate.", "Name its file with sslrootcert.");
  }
  const verifies = ca !== undefined || mode === "verify-full";
  const cert = value("sslcertmode") === "disable" ? undefined : readFile(parameters, "sslcert", "postgresql.crt");
  const key = cert && readFile(parameters, "sslkey", "postgresql.key");
  if (cert && !key) throw new UserError("The client certificate has no key.", "Name its file with sslkey.");
  const crl = verifies ? readFile(parameters, "sslcrl", "root.crl") : undefined;
  try {
    return {
      secureContext: createSecureContext({
        ca,
        crl,
        cert,
        key,
        passphrase: value("sslpassword"),
        minVersion: value("ssl_min_protocol_version") as SecureVersion | undefined,
        maxVersion: value("ssl_max_protocol_version") as SecureVersion | undefined,
      }),
      rejectUnauthorized: verifies,
      ...(mode === "verify-full" ? {} : { checkServerIdentity: (): undefined => undefined }),
      ...(value("sslsni") === "0" ? { servername: "" } : {}),
    };
  } catch (cause) {
    throw new UserError(
      `Cannot use the TLS files for Postgres: ${describeError(cause)}.`,
      "Check that sslcert, sslkey and sslcrl are in PEM format, and that sslpassword opens the key.",
      { cause },
    );
  }
}

/** The ways to connect that `sslmode` allows, in the order to try them. `false` is without TLS. */
export function readTlsAttempts(parameters: Parameters): (ConnectionOptions | false)[] {
  const trustsSystem = parameters.get("sslrootcert")?.value === "system";
  const mode = parameters.get("sslmode")?.value ?? (trustsSystem ? "verify-full" : "prefer");
  if (trustsSystem && mode !== "verify-full") {
    throw new UserError(
      `With sslrootcert=system, sslmode=${mode} would trust anyone who has a public certificate.`,
      "Use sslmode=verify-full.",
    );
  }
  if (parameters.get("sslnegotiation")?.value === "direct" && ["disable", "allow", "prefer"].includes(mode)) {
    throw new UserError(`sslnegotiation=direct cannot go with sslmode=${mode}.`, "Use sslmode=require or stricter.");
  }
  if (mode === "disable") return [false];
  const options = readOptions(parameters, mode, trustsSystem);
  if (mode === "allow") return [false, options];
  return mode === "prefer" ? [options, false] : [options];
}
