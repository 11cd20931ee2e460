import { type ReactNode, useEffect, useState } from "react";
import { shortenHash } from "./format.ts";
import { Icon } from "./icon.tsx";

const CONFIRMATION_MS = 1200;

/** A page served over plain HTTP has no `navigator.clipboard`, but may still answer a copy command. */
function copyByCommand(text: string): boolean {
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  return copied;
}

/** A button that copies `text`, and shows `children` before its icon. */
export function Copy(props: { text: string; label: string; className?: string; children?: ReactNode }): ReactNode {
  const { text, label, className = "icon-button", children } = props;
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    const timer = copied ? setTimeout(() => setCopied(false), CONFIRMATION_MS) : undefined;
    return () => clearTimeout(timer);
  }, [copied]);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(true);
    } catch {
      setCopied(copyByCommand(text));
    }
  }
  const name = copied ? "Copied" : `Copy ${label}`;
  return (
    <button type="button" className={className} data-copied={copied} title={name} aria-label={name} onClick={copy}>
      {children}
      <Icon name={copied ? "check" : "copy"} />
    </button>
  );
}

export function Hash({ text, whole = false }: { text: string; whole?: boolean }): ReactNode {
  return (
    <Copy text={text} label={text} className="copyable">
      <span>{whole ? text : shortenHash(text)}</span>
    </Copy>
  );
}

export function CodeBlock({ text, label, wrap = false }: { text: string; label: string; wrap?: boolean }): ReactNode {
  return (
    <div className="code-block">
      <pre className={wrap ? "wrap" : undefined}>{text}</pre>
      <Copy text={text} label={label} />
    </div>
  );
}
