import { UserError } from "@forc-index/errors";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useEffect, useState } from "react";
import { CodeBlock } from "../ui/copy.tsx";
import { Field, Form, Submit } from "../ui/form.tsx";
import { shellQuote } from "../ui/format.ts";
import { ErrorNotice } from "../ui/states.tsx";
import { useService } from "./service.tsx";
import { findWallets, type Wallet } from "./wallets.ts";

interface Props {
  readonly onToken: (token: string) => Promise<void>;
}

const TOKEN_NAME = "Dashboard";

export function useWallets(): Wallet[] {
  const [wallets, setWallets] = useState<Wallet[]>([]);
  useEffect(
    () =>
      findWallets((found) =>
        setWallets((all) => (all.some(({ name }) => name === found.name) ? all : [...all, found])),
      ),
    [],
  );
  return wallets;
}

export function BrowserWalletSignIn({ wallets, onToken }: Props & { wallets: readonly Wallet[] }): ReactNode {
  const { client } = useService();
  const signIn = useMutation({
    async mutationFn(wallet: Wallet): Promise<void> {
      const address = (await wallet.connect()) && (await wallet.currentAccount());
      if (!address) throw new UserError(`${wallet.name} shared no account.`, "Try again, and approve the connection.");
      const { nonce, text } = await client.challenge(address);
      const signature = await wallet.signMessage(address, text);
      await onToken((await client.signIn({ nonce, signature, name: TOKEN_NAME })).secret);
    },
  });
  return (
    <div className="stack">
      {wallets.map((wallet) => (
        <button
          key={wallet.name}
          type="button"
          className="button primary wide"
          disabled={signIn.isPending}
          onClick={() => signIn.mutate(wallet)}
        >
          {signIn.isPending && signIn.variables === wallet ? "Approve in your wallet…" : `Sign in with ${wallet.name}`}
        </button>
      ))}
      <p className="muted">
        {wallets.length > 0
          ? "You sign one message. It moves no funds."
          : "No Fuel wallet answered in this browser. Install or unlock one and reload, or sign in another way."}
      </p>
      <ErrorNotice error={signIn.error} />
    </div>
  );
}

export function PastedSignatureSignIn({ onToken }: Props): ReactNode {
  const { client } = useService();
  const challenge = useMutation({ mutationFn: (address: string) => client.challenge(address) });
  const signIn = useMutation({
    async mutationFn({ nonce, pasted }: { nonce: string; pasted: string }): Promise<void> {
      // People paste the command's whole output.
      const signature = /\b(?:0x)?[0-9a-f]{128}\b/i.exec(pasted)?.[0];
      if (!signature) throw new UserError("There is no signature in that.", "Paste all 128 hex digits.");
      await onToken((await client.signIn({ nonce, signature, name: TOKEN_NAME })).secret);
    },
  });
  if (!challenge.data) {
    return (
      <Form key="address" onSubmit={(value) => challenge.mutate(value("address"))}>
        <Field label="Address" name="address" placeholder="0x…" required hint="`forc wallet accounts` lists yours." />
        <ErrorNotice error={challenge.error} />
        <Submit busy={challenge.isPending}>Continue</Submit>
      </Form>
    );
  }
  const { nonce, text } = challenge.data;
  function startAgain(): void {
    challenge.reset();
    signIn.reset();
  }
  return (
    <Form key="signature" onSubmit={(value) => signIn.mutate({ nonce, pasted: value("signature") })}>
      <p className="muted">Run this, with your account's index in place of 0.</p>
      <CodeBlock label="command" wrap text={`forc wallet sign --account 0 string ${shellQuote(text)}`} />
      <Field label="Signature" name="signature" placeholder="0x…" required autoFocus />
      <ErrorNotice error={signIn.error} />
      <div className="row">
        <Submit busy={signIn.isPending}>Sign in</Submit>
        <button type="button" className="button" onClick={startAgain}>
          Start again
        </button>
      </div>
    </Form>
  );
}
