import { Fragment, type ReactNode } from "react";
import { ExplorerLink } from "../indexers/explorer.tsx";
import { Copy, Hash } from "../ui/copy.tsx";
import { formatNumber, formatTime } from "../ui/format.ts";
import { isNumeric } from "./print-query.ts";
import type { Column } from "./read-schema.ts";

export type Row = Readonly<Record<string, unknown>>;

interface Props {
  readonly column: Column;
  readonly value: unknown;
  /** Nothing is shortened, and what is nested goes on lines of its own. */
  readonly whole?: boolean;
}

const EXPLORED = new Map<string, "tx" | "block">([
  ["_tx_id", "tx"],
  ["_block_height", "block"],
]);
/** Such a number is searched for and compared, and never counted. */
const NAMES_SOMETHING = /(^|_)(id|code)$/;
const CELL_ITEMS = 3;
const CELL_CHARACTERS = 200;
/** Far more than fits on a screen. Copying the row gives all of them. */
const WHOLE_ITEMS = 1000;

export function valueAt(row: Row, path: readonly string[]): unknown {
  return path.reduce<unknown>((value, name) => (value as Row | null | undefined)?.[name], row);
}

/** An Identity, or an enum with payloads. */
export function hasVariant({ children }: Column): boolean {
  return children.some(({ path, enumValues }) => path.at(-1) === "variant" && enumValues);
}

function Text({ text, whole }: { text: string; whole: boolean | undefined }): ReactNode {
  if (text === "") return <span className="absent">empty</span>;
  // A control character would be invisible, and a direction mark could reorder what stands beside it.
  const visible = (whole ? text : text.slice(0, CELL_CHARACTERS)).replace(
    /(?![\n\t])[\p{Cc}\p{Bidi_Control}]/gu,
    (character) => `\\u{${character.charCodeAt(0).toString(16)}}`,
  );
  return <bdi className={whole ? "lines" : undefined}>{visible}</bdi>;
}

export function Fields({ columns, row }: { columns: readonly Column[]; row: Row }): ReactNode {
  return (
    <dl className="fields">
      {columns.map((column) => {
        const name = column.path.at(-1) ?? "";
        return (
          <Fragment key={name}>
            <dt title={column.description}>{name}</dt>
            <dd>
              <Value column={column} value={row[name]} whole />
            </dd>
          </Fragment>
        );
      })}
    </dl>
  );
}

function Items({ column, items, whole }: Omit<Props, "value"> & { items: readonly unknown[] }): ReactNode {
  if (items.length === 0) return <span className="absent">no items</span>;
  const shown = items.slice(0, whole ? WHOLE_ITEMS : CELL_ITEMS);
  return (
    <span className={whole ? "items apart" : "items"}>
      {shown.map((item, place) => (
        <span key={place}>
          <Value column={column} value={item} whole={whole} />
        </span>
      ))}
      {items.length > shown.length && <span className="muted">{formatNumber(items.length - shown.length)} more</span>}
    </span>
  );
}

function Nested({ column, row, whole }: Omit<Props, "value"> & { row: Row }): ReactNode {
  const field = (child: Column): unknown => row[child.path.at(-1) ?? ""];
  if (hasVariant(column)) {
    const chosen = column.children.filter((child) => field(child) !== null);
    return (
      <span className="variant">
        {chosen.map((child) => (
          <Value key={child.path.at(-1)} column={child} value={field(child)} whole={whole} />
        ))}
      </span>
    );
  }
  if (whole) return <Fields columns={column.children} row={row} />;
  return (
    <span className="items struct">
      {column.children.map((child) => (
        <span key={child.path.at(-1)}>
          <Value column={child} value={field(child)} />
        </span>
      ))}
    </span>
  );
}

export function Value(props: Props): ReactNode {
  const kind = EXPLORED.get(props.column.path.join("."));
  return (
    <>
      <PlainValue {...props} />
      {kind && <ExplorerLink kind={kind} id={String(props.value)} />}
    </>
  );
}

function PlainValue({ column, value, whole }: Props): ReactNode {
  if (value === null || value === undefined) return <span className="absent">null</span>;
  if (column.type === "Json") {
    return (
      <span className="mono">
        <Text text={JSON.stringify(value, null, whole ? 2 : undefined)} whole={whole} />
      </span>
    );
  }
  if (Array.isArray(value)) return <Items column={column} items={value} whole={whole} />;
  if (typeof value === "object") return <Nested column={column} row={value as Row} whole={whole} />;
  const text = String(value);
  if (column.enumValues) return <span className="tag">{text}</span>;
  if (column.type === "DateTime") return <time dateTime={text}>{whole ? text : formatTime(text)}</time>;
  if (isNumeric({ ...column, isList: false })) {
    const shown = NAMES_SOMETHING.test(column.path.at(-1) ?? "") ? text : formatNumber(text);
    if (!whole) return <span className="number">{shown}</span>;
    return (
      <Copy text={text} label={text} className="copyable">
        <span>{shown}</span>
      </Copy>
    );
  }
  if (column.type !== "String" && /^0x[0-9a-f]*$/.test(text)) return <Hash text={text} whole={whole} />;
  return <Text text={text} whole={whole} />;
}
