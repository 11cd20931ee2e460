import { type ReactNode, useState } from "react";
import { Form, Options } from "../ui/form.tsx";
import { shortenHash } from "../ui/format.ts";
import { IconButton } from "../ui/icon.tsx";
import { choicesOf } from "./print-query.ts";
import { allColumns, isPlace, labelOf, type Table } from "./read-schema.ts";
import { type Filter, printFilter } from "./view.ts";

const OPERATOR_WORDS = new Map([
  ["eq", "="],
  ["ne", "≠"],
  ["gt", ">"],
  ["gte", "≥"],
  ["lt", "<"],
  ["lte", "≤"],
  ["startsWith", "starts with"],
  ["endsWith", "ends with"],
  ["isNull", "is null"],
  ["isEmpty", "is empty"],
]);

const wordFor = (operator: string): string => OPERATOR_WORDS.get(operator) ?? operator;

interface Props {
  readonly table: Table;
  readonly filters: readonly Filter[];
  readonly onChange: (filters: readonly Filter[]) => void;
}

function NewFilter({ table, filters, onChange }: Props): ReactNode {
  const columns = allColumns(table.columns)
    .filter(({ operators }) => operators.length > 0)
    .sort((a, b) => Number(isPlace(a)) - Number(isPlace(b)));
  const [field, setField] = useState<string>();
  const [wanted, setOperator] = useState("");
  const [text, setText] = useState("");
  const column = columns.find((each) => labelOf(each) === field) ?? columns[0];
  if (!column) return null;
  const operator = column.operators.includes(wanted) ? wanted : (column.operators[0] ?? "");
  const choices = choicesOf(column, operator);
  const value = !choices || choices.includes(text) ? text : (choices[0] ?? "");
  const input = {
    "aria-label": "Value",
    value,
    onChange: ({ target }: { target: { value: string } }) => setText(target.value),
  };
  function add(): void {
    if (column) onChange([...filters, { field: labelOf(column), operator, value }]);
    setText("");
  }
  return (
    <Form className="row filter" onSubmit={add}>
      <select aria-label="Field" value={labelOf(column)} onChange={(event) => setField(event.target.value)}>
        <Options values={columns.map(labelOf)} />
      </select>
      <select aria-label="Test" value={operator} onChange={(event) => setOperator(event.target.value)}>
        {column.operators.map((name) => (
          <option key={name} value={name}>
            {wordFor(name)}
          </option>
        ))}
      </select>
      {choices ? (
        <select {...input}>
          <Options values={choices} />
        </select>
      ) : (
        <input
          {...input}
          placeholder={column.type === "DateTime" ? "2025-01-31 12:00" : column.type}
          required={column.type !== "String"}
          autoCapitalize="off"
          spellCheck={false}
        />
      )}
      <button type="submit" className="button">
        Add filter
      </button>
    </Form>
  );
}

export function FilterBar(props: Props): ReactNode {
  const { filters, onChange } = props;
  return (
    <div className="row toolbar">
      <NewFilter {...props} />
      {filters.map((filter) => {
        const { field, operator, value } = filter;
        const text = `${field} ${wordFor(operator)} ${value.startsWith("0x") ? shortenHash(value) : value || '""'}`;
        return (
          <span key={printFilter(filter)} className="chip" title={value}>
            <span className="clipped">{text}</span>
            <IconButton
              icon="close"
              label={`Remove the filter ${text}`}
              onClick={() => onChange(filters.filter((other) => other !== filter))}
            />
          </span>
        );
      })}
    </div>
  );
}
