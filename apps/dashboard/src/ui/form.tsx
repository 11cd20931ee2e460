import { type ComponentProps, type ReactNode, useId } from "react";
import { Prose } from "./states.tsx";

export function Form(props: {
  className?: string;
  /** `value` gives a field's text by its name, trimmed. */
  onSubmit: (value: (name: string) => string, form: HTMLFormElement) => void;
  children: ReactNode;
}): ReactNode {
  return (
    <form
      className={props.className ?? "stack"}
      onSubmit={(event) => {
        event.preventDefault();
        const data = new FormData(event.currentTarget);
        props.onSubmit((name) => String(data.get(name) ?? "").trim(), event.currentTarget);
      }}
    >
      {props.children}
    </form>
  );
}

export function Field({
  label,
  hint,
  ...input
}: ComponentProps<"input"> & { label: string; hint?: string }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input
        id={id}
        aria-describedby={hint && `${id}-hint`}
        autoComplete="off"
        autoCapitalize="off"
        spellCheck={false}
        {...input}
      />
      {hint && (
        <small id={`${id}-hint`}>
          <Prose text={hint} />
        </small>
      )}
    </div>
  );
}

export function SelectField({ label, ...select }: ComponentProps<"select"> & { label: string }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} {...select} />
    </div>
  );
}

export function Options({ values }: { values: readonly string[] }): ReactNode {
  return values.map((value) => <option key={value}>{value}</option>);
}

export function Submit({ busy, children }: { busy: boolean; children: ReactNode }): ReactNode {
  return (
    <button type="submit" className="button primary" disabled={busy} aria-busy={busy}>
      {children}
    </button>
  );
}

/** Radio buttons that look like one control. */
export function Choice<Option extends string>(props: {
  label: string;
  options: readonly Option[];
  value: Option;
  onChange: (option: Option) => void;
}): ReactNode {
  const name = useId();
  return (
    <div className="choice" role="radiogroup" aria-label={props.label}>
      {props.options.map((option) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === props.value} onChange={() => props.onChange(option)} />
          {option}
        </label>
      ))}
    </div>
  );
}
