import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { Field, Form } from "./form.tsx";
import { IconButton } from "./icon.tsx";
import { ErrorNotice } from "./states.tsx";

/** Open for as long as it is rendered. The browser traps the focus, closes it on Escape and gives the focus back. */
export function Dialog(props: { title: string; wide?: boolean; onClose: () => void; children: ReactNode }): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} className={props.wide ? "wide" : undefined} aria-label={props.title} onClose={props.onClose}>
      <header className="row">
        <h2>{props.title}</h2>
        <IconButton icon="close" label="Close" onClick={() => dialog.current?.close()} />
      </header>
      {props.children}
    </dialog>
  );
}

interface ConfirmProps {
  /** What both buttons say. */
  readonly verb: string;
  readonly question: string;
  readonly danger?: boolean;
  /** For what cannot be undone: the text that has to be typed first. */
  readonly typed?: string;
  readonly action: () => Promise<unknown>;
  /** Goes elsewhere, since the action removed what this page shows. */
  readonly leave?: () => void;
  readonly children: ReactNode;
}

function Question(props: ConfirmProps & { onClose: () => void }): ReactNode {
  const { verb, question, danger, typed, action, leave, onClose, children } = props;
  const [text, setText] = useState("");
  const act = useMutation({ mutationFn: action, onSuccess: leave ?? onClose, meta: { leavesPage: Boolean(leave) } });
  return (
    <Dialog title={question} onClose={onClose}>
      <Form onSubmit={() => act.mutate()}>
        <p>{children}</p>
        {typed && <Field label={`Type ${typed} to confirm`} onChange={(event) => setText(event.target.value.trim())} />}
        <ErrorNotice error={act.error} />
        <div className="row end">
          <button type="button" className="button" onClick={(event) => event.currentTarget.closest("dialog")?.close()}>
            Cancel
          </button>
          <button
            type="submit"
            className={danger ? "button primary danger" : "button primary"}
            disabled={act.isPending || text !== (typed ?? "")}
          >
            {verb}
          </button>
        </div>
      </Form>
    </Dialog>
  );
}

/** A button that asks before it acts. `children` say what will follow. */
export function ConfirmButton(props: ConfirmProps): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" className={props.danger ? "button danger" : "button"} onClick={() => setOpen(true)}>
        {props.verb}
      </button>
      {open && <Question {...props} onClose={() => setOpen(false)} />}
    </>
  );
}
