import { describeError, UserError } from "@forc-index/errors";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";

/** The service's messages put commands and names between backticks. */
export function Prose({ text }: { text: string }): ReactNode {
  return text.split(/`([^`]+)`/).map((part, place) => (place % 2 === 1 ? <code key={place}>{part}</code> : part));
}

export function Notice(props: { tone: "info" | "warn" | "bad"; title: string; children?: ReactNode }): ReactNode {
  return (
    <div className={`notice ${props.tone}`} role={props.tone === "bad" ? "alert" : "status"}>
      <strong>
        <Prose text={props.title} />
      </strong>
      {props.children && <div>{props.children}</div>}
    </div>
  );
}

export function ErrorNotice({ error, onRetry }: { error: unknown; onRetry?: () => void }): ReactNode {
  if (!error) return null;
  const { message, hint } = error instanceof UserError ? error : { message: describeError(error), hint: undefined };
  return (
    <Notice tone="bad" title={message}>
      {hint && <Prose text={`${hint} `} />}
      {onRetry && (
        <button type="button" className="link" onClick={onRetry}>
          Try again
        </button>
      )}
    </Notice>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="empty">
      <h3>{title}</h3>
      {children}
    </div>
  );
}

export function Loading(): ReactNode {
  return (
    <div className="loading" role="status" aria-label="Loading">
      <i />
      <i />
      <i />
    </div>
  );
}

/** Shows a query's data. When asking again fails, what was known stays, beneath the reason. */
export function Loaded<Data>(props: { query: UseQueryResult<Data>; children: (data: Data) => ReactNode }): ReactNode {
  const { data, error, refetch } = props.query;
  return (
    <>
      <ErrorNotice error={error} onRetry={() => refetch()} />
      {data === undefined ? !error && <Loading /> : props.children(data)}
    </>
  );
}
