import { type ReactNode, useEffect } from "react";
import { formatTime } from "./format.ts";

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · forc-index`;
  }, [title]);
}

export function Page(props: { title: string; lead?: ReactNode; actions?: ReactNode; children: ReactNode }): ReactNode {
  useTitle(props.title);
  return (
    <div className="stack loose">
      <header className="page-header">
        <div>
          <h1>{props.title}</h1>
          {props.lead && <p className="muted">{props.lead}</p>}
        </div>
        <div className="row end">{props.actions}</div>
      </header>
      {props.children}
    </div>
  );
}

export function Card(props: { title: ReactNode; actions?: ReactNode; children: ReactNode }): ReactNode {
  return (
    <section className="card">
      <header className="row">
        <h2>{props.title}</h2>
        <div className="row end">{props.actions}</div>
      </header>
      {props.children}
    </section>
  );
}

/** A table whose rows become blocks on a phone. Each cell's `data-label` then stands in for its heading. */
export function List({ headings, children }: { headings: readonly string[]; children: ReactNode }): ReactNode {
  return (
    <table className="list">
      <thead>
        <tr>{headings.map((heading) => (heading ? <th key={heading}>{heading}</th> : <td key="actions" />))}</tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  );
}

export function Time({ iso }: { iso: string | null }): ReactNode {
  if (!iso) return <span className="muted">Never</span>;
  return (
    <time dateTime={iso} title={new Date(iso).toString()}>
      {formatTime(iso).slice(0, 16)} <span className="muted">UTC</span>
    </time>
  );
}

export function Meter({ label, share, tone = "good" }: { label: string; share: number; tone?: string }): ReactNode {
  return <progress className={tone} aria-label={label} value={Math.min(1, share)} />;
}
