import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Link, useLocation } from "wouter";
import { useMe, useService } from "../session/service.tsx";
import type { Session } from "../session/session.ts";
import { useTheme } from "../theme.ts";
import { Hash } from "../ui/copy.tsx";
import { IconButton } from "../ui/icon.tsx";
import logo from "./logo.svg";

function Navigation(): ReactNode {
  const me = useMe().data;
  const [path] = useLocation();
  const links = [
    ["Indexers", "/"],
    ["Namespaces", "/namespaces"],
    // A token that is limited to a namespace cannot see the others.
    ...(me?.token?.namespace ? [] : [["Tokens", "/tokens"] as const]),
    ...(me?.operator
      ? ([
          ["Accounts", "/accounts"],
          ["Operations", "/operations"],
        ] as const)
      : []),
  ] as const;
  const [, current] = links.findLast(([, href]) => path.startsWith(href)) ?? [];
  return (
    <nav aria-label="Main">
      {links.map(([label, href]) => (
        <Link key={href} href={href} aria-current={href === current ? "page" : undefined}>
          {label}
        </Link>
      ))}
    </nav>
  );
}

function Account({ session }: { session: Session }): ReactNode {
  const { client } = useService();
  const me = useMe().data;
  const signOut = useMutation({
    // A pasted token may be in use elsewhere, so it is only forgotten. One that a wallet got is revoked.
    mutationFn: async () => (me?.token?.kind === "sign-in" ? client.signOut() : undefined),
    onSuccess: () => session.end(),
    onError: (error) => session.end(error),
    meta: { leavesPage: true },
  });
  return (
    <>
      <span className="muted">
        {me && (me.address ? <Hash text={me.address} /> : me.operator ? "Operator" : me.token?.name)}
      </span>
      <IconButton icon="leave" label="Sign out" onClick={() => signOut.mutate()} />
    </>
  );
}

export function TopBar({ session }: { session: Session | undefined }): ReactNode {
  const [theme, switchTheme] = useTheme();
  return (
    <header className="top-bar">
      <div>
        <Link href="/" className="brand">
          <img src={logo} alt="" width={22} height={22} />
          forc-index
        </Link>
        {session && <Navigation />}
        <div className="row end">
          <Link href="/docs/README.md">Docs</Link>
          {session && <Account session={session} />}
          <IconButton
            icon={theme === "dark" ? "sun" : "moon"}
            label={theme === "dark" ? "Use the light theme" : "Use the dark theme"}
            onClick={switchTheme}
          />
        </div>
      </div>
    </header>
  );
}
