import { createManagementClient, type ManagementClient } from "@forc-index/sdk/management";
import { createStoredValue, type StoredValue } from "../stored-value.ts";

export interface SessionState {
  readonly token: string | null;
  /** A link's token is being tried. */
  readonly checking: boolean;
  /** Why the last token stopped working, or a link's did not. */
  readonly problem?: unknown;
}

export interface Session {
  state(): SessionState;
  subscribe(listener: () => void): () => void;
  /** Keeps the token only if the service accepts it. */
  signIn(token: string): Promise<void>;
  end(problem?: unknown): void;
}

export const storedToken: StoredValue = createStoredValue("token");

export function connect(token?: string): ManagementClient {
  return createManagementClient({ url: location.origin, token });
}

/** Removes `#token=…` from the address and from this entry of the history. */
function takeLinkedToken(): string | null {
  const token = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token");
  if (token !== null) history.replaceState(history.state, "", location.pathname + location.search);
  return token;
}

export function createSession(): Session {
  const listeners = new Set<() => void>();
  let state: SessionState = { token: storedToken.get(), checking: false };

  function update(change: Partial<SessionState>): void {
    state = { ...state, ...change };
    for (const listener of listeners) listener();
  }

  async function signIn(token: string): Promise<void> {
    await connect(token).me();
    storedToken.set(token);
  }

  function followLink(): void {
    const token = takeLinkedToken();
    if (!token) return;
    update({ checking: true });
    signIn(token).then(
      () => update({ checking: false }),
      (problem: unknown) => update({ checking: false, problem }),
    );
  }

  storedToken.subscribe(() => update({ token: storedToken.get(), problem: undefined }));
  addEventListener("hashchange", followLink);
  followLink();
  return {
    state: () => state,
    subscribe(listener: () => void): () => void {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    signIn,
    end(problem?: unknown): void {
      storedToken.set(null);
      update({ problem });
    },
  };
}
