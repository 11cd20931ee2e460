import { defaultConsensusKey, Provider, Wallet } from "fuels";
import { type ReactNode, useActionState, useEffect, useState } from "react";
import { createRoot } from "react-dom/client";
import { createClient, type Types } from "../contract/out/index/client.ts";
import contractIds from "./sway-api/contract-ids.json";
import { Guestbook } from "./sway-api/index.ts";

const {
  VITE_NODE_URL = "http://127.0.0.1:4000/v1/graphql",
  VITE_INDEXER_URL = "http://127.0.0.1:29987/api/examples/guestbook",
  // Everyone knows this key, which `fuels dev` funds. A real dapp asks the user's wallet to sign.
  VITE_PRIVATE_KEY = defaultConsensusKey,
} = import.meta.env;

const guestbook = new Guestbook(
  contractIds.guestbook,
  Wallet.fromPrivateKey(VITE_PRIVATE_KEY, new Provider(VITE_NODE_URL)),
);
const indexer = createClient({ url: VITE_INDEXER_URL });

/** Every entry so far, and each new one as it is indexed. The newest is first. */
function useEntries(): { entries: Types["Signed"][]; problem?: string } {
  const [entries, setEntries] = useState<Types["Signed"][]>([]);
  const [problem, setProblem] = useState<string>();
  useEffect(() => {
    const stop = new AbortController();
    async function follow(): Promise<void> {
      for await (const { node } of indexer.subscribe("Signed", { fromBlock: 0, node: true }, { signal: stop.signal }))
        setEntries((older) => [node, ...older]);
    }
    follow().catch((error: Error) => setProblem(error.message));
    return () => stop.abort();
  }, []);
  return { entries, problem };
}

/** Gives what went wrong, if anything did. */
async function sign(_: string | undefined, form: FormData): Promise<string | undefined> {
  try {
    const { waitForResult } = await guestbook.functions.sign(String(form.get("message"))).call();
    await waitForResult();
  } catch (error) {
    return (error as Error).message;
  }
}

function App(): ReactNode {
  const { entries, problem } = useEntries();
  const [failure, send, isSending] = useActionState(sign, undefined);
  return (
    <>
      <h1>Guestbook</h1>
      <form action={send}>
        {/* fuels counts a string's characters where Sway counts bytes, so it sends only ASCII whole. */}
        <input
          name="message"
          aria-label="Message"
          placeholder="Say something"
          pattern="[ -~]+"
          title="Plain ASCII"
          required
        />
        <button type="submit" disabled={isSending}>
          Sign
        </button>
      </form>
      <p role="alert">{failure ?? problem}</p>
      <ul>
        {entries.map(({ _id, _block_height, author, message }) => (
          <li key={_id}>
            {message}
            <small>
              {author.bits.slice(0, 10)}… in block {_block_height}
            </small>
          </li>
        ))}
      </ul>
    </>
  );
}

createRoot(document.getElementById("root") as HTMLElement).render(<App />);
