import { createInterface } from "node:readline/promises";
import { UserError } from "@forc-index/errors";
import { createManagementClient, type ManagementClient, ManagementError } from "@forc-index/sdk/management";
import { findToken, forgetToken, saveToken } from "../credentials.ts";
import { signWithWallet, walletAddress } from "../forc-wallet.ts";
import { printField, printJson, printLine, printStatus, printWarning } from "../output.ts";
import { connect, serviceUrl } from "../service.ts";
import type { ClientOptions } from "../targets.ts";

interface AuthOptions extends ClientOptions {
  readonly account?: string;
  readonly address?: string;
  readonly nonce?: string;
  readonly signature?: string;
}

interface Answer {
  readonly nonce: string;
  readonly signature: string;
}

export async function run([action = "sign-in"]: readonly string[], options: AuthOptions): Promise<void> {
  if (action === "status") return await showCaller(connect(options), options);
  if (action === "sign-out") return await signOut(options);

  const client = createManagementClient({ url: serviceUrl(options) });
  const answer = await answerChallenge(client, options);
  if (!answer) return;
  // forc-wallet prints a label before the signature, which is easily copied with it.
  const signature = answer.signature.replace(/^\s*Signature:/, "");
  const { secret } = await client.signIn({ nonce: answer.nonce, signature, name: "forc index auth" });
  saveToken(client.url, secret);
  if (process.env.FORC_INDEX_TOKEN) printWarning("FORC_INDEX_TOKEN is set, and is used instead of this sign-in.");
  await showCaller(createManagementClient({ url: client.url, token: secret }), options);
}

/** Undefined when the signature is to come in a second run. */
async function answerChallenge(client: ManagementClient, options: AuthOptions): Promise<Answer | undefined> {
  const { account, address, nonce, signature } = options;
  if (nonce !== undefined && signature !== undefined) return { nonce, signature };
  if (nonce !== undefined || signature !== undefined) {
    throw new UserError(
      "--nonce and --signature go together.",
      "Get a nonce with `forc index auth --address ADDRESS`.",
    );
  }
  if (account !== undefined && !/^\d{1,9}$/.test(account)) {
    throw new UserError("--account is not an account's index.", "Give a number, or an address with --address.");
  }

  const challenge = await client.challenge(address ?? walletAddress(account ?? "0"));
  if (address === undefined || account !== undefined) {
    printStatus("Signing", challenge.text);
    return { nonce: challenge.nonce, signature: signWithWallet(account ?? "0", challenge.text) };
  }
  if (options.json) return void printJson(challenge);
  printStatus("Sign", "this text with your wallet:", "cyan");
  printLine(challenge.text);
  if (!process.stdin.isTTY) {
    const next = `forc index auth --url ${client.url} --nonce ${challenge.nonce} --signature SIGNATURE`;
    return void printStatus("Then", `run \`${next}\``, "cyan");
  }
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  try {
    return { nonce: challenge.nonce, signature: await prompt.question("Signature: ") };
  } catch (cause) {
    throw new UserError("No signature was given.", undefined, { cause });
  } finally {
    prompt.close();
  }
}

async function showCaller(client: ManagementClient, { json }: AuthOptions): Promise<void> {
  const me = await client.me();
  if (json) return printJson({ url: client.url, ...me });
  printField("Service", client.url);
  printField("Account", me.address ?? "the operator");
  if (me.token) printField("Token", `${me.token.name}, valid until ${me.token.expiresAt?.slice(0, 10) ?? "revoked"}`);
  printField("Namespaces", me.namespaces.map(({ name, role }) => `${name} (${role})`).join("\n") || "none yet");
}

async function signOut(options: AuthOptions): Promise<void> {
  const client = connect(options);
  const me = await client.me().catch((error: unknown) => {
    if (!(error instanceof ManagementError && error.status === 401)) throw error;
  });
  if (me?.token === null) {
    throw new UserError("The operator's token comes from the service's settings, and cannot be revoked from here.");
  }
  if (me) await client.signOut();
  const given = (options.token ?? process.env.FORC_INDEX_TOKEN)?.trim();
  if (!given || given === findToken(client.url)) forgetToken(client.url);
  printStatus("Signed out", `of ${client.url}`);
  if (options.json) printJson({ url: client.url, signedOut: true });
}
