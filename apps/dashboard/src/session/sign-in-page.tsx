import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { Choice, Field, Form, Submit } from "../ui/form.tsx";
import { useTitle } from "../ui/page.tsx";
import { ErrorNotice, Notice } from "../ui/states.tsx";
import { useService } from "./service.tsx";
import type { Session } from "./session.ts";
import { BrowserWalletSignIn, PastedSignatureSignIn, useWallets } from "./wallet-sign-in.tsx";

const WAYS = ["Token", "Browser wallet", "forc wallet"] as const;

export function SignInPage({ session, problem }: { session: Session; problem: unknown }): ReactNode {
  useTitle("Sign in");
  const { client } = useService();
  const service = useQuery({ queryKey: ["service"], queryFn: () => client.service() }).data;
  const wallets = useWallets();
  const [chosen, choose] = useState<(typeof WAYS)[number]>();
  const way = chosen ?? (wallets.length > 0 ? "Browser wallet" : "Token");
  const byToken = useMutation({ mutationFn: session.signIn });
  const elsewhere = service?.publicUrl && new URL(service.publicUrl).origin !== location.origin && service.publicUrl;

  return (
    <div className="sign-in stack">
      <div>
        <h1>Sign in</h1>
        <p className="muted">Manage the indexers on {location.host}.</p>
      </div>
      {byToken.isIdle && <ErrorNotice error={problem} />}
      <div className="card padded stack">
        <Choice label="Sign in with" options={WAYS} value={way} onChange={choose} />
        {way === "Browser wallet" && <BrowserWalletSignIn wallets={wallets} onToken={session.signIn} />}
        {way === "forc wallet" && <PastedSignatureSignIn onToken={session.signIn} />}
        {way === "Token" && (
          <Form onSubmit={(value) => byToken.mutate(value("token"))}>
            <Field
              label="API token"
              name="token"
              type="password"
              required
              onInput={() => choose("Token")}
              hint="One from `forc index token create`, or the operator's."
            />
            <ErrorNotice error={byToken.error} />
            <Submit busy={byToken.isPending}>Sign in</Submit>
          </Form>
        )}
      </div>
      {way !== "Token" && elsewhere && (
        <Notice tone="warn" title="Wallets sign in at this service's public address.">
          <a href={elsewhere}>{elsewhere}</a>
        </Notice>
      )}
      {way !== "Token" && service?.signUp === "closed" && (
        <p className="muted">
          Sign-up is closed here: the operator or a namespace's owner must add your address first.
        </p>
      )}
    </div>
  );
}
