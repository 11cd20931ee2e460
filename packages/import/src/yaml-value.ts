import { suggest, UserError } from "@forc-index/errors";
import { parseBlockHeight, showPath, toContractId } from "@forc-index/project";
import { type Document, isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from "yaml";
import type { Findings } from "./findings.ts";

interface Origin {
  readonly path: string;
  readonly document: Document;
  readonly lines: LineCounter;
  readonly findings: Findings;
  /** Aliases can make a small file stand for a huge one. */
  visits: number;
}

const MAX_VISITS = 200_000;

/** A part of a YAML file, which may be absent. Every scalar is text, since an address or a log id is no number. */
export class YamlValue {
  readonly key: string;
  readonly place: string;
  readonly #node: Node | undefined;
  readonly #origin: Origin;

  constructor(origin: Origin, key: string, given: unknown, offset: number) {
    if (++origin.visits > MAX_VISITS)
      throw new UserError(`${showPath(origin.path)} has more than ${MAX_VISITS} parts.`);
    const node = isAlias(given) ? given.resolve(origin.document) : (given as Node | null);
    const isNull = isScalar(node) && node.type === "PLAIN" && /^(|~|null|Null|NULL)$/.test(String(node.value ?? ""));
    this.#node = (!isNull && node) || undefined;
    this.#origin = origin;
    this.key = key;
    this.place = `${showPath(origin.path)}:${origin.lines.linePos(offset).line || 1}`;
  }

  get isThere(): boolean {
    return this.#node !== undefined;
  }

  refuse(problem: string, mend = ""): undefined {
    return this.#origin.findings.refuse(this.place, problem, mend);
  }

  /** Later ones win, as those that `<<` brings come first. */
  #members(): YamlValue[] {
    if (!isMap(this.#node)) return [];
    const own = this.#node.items.map(({ key, value }) => {
      return new YamlValue(this.#origin, String(key), value, (key as Node | null)?.range?.[0] ?? 0);
    });
    const merged = own.filter(({ key }) => key === "<<").flatMap((each) => each.list().reverse());
    return [...merged.flatMap((each) => each.#members()), ...own.filter(({ key }) => key !== "<<")];
  }

  get(key: string): YamlValue {
    const found = this.#members().findLast((member) => member.key === key);
    return found ?? new YamlValue(this.#origin, key, undefined, this.#node?.range?.[0] ?? 0);
  }

  /** Refuses unknown keys, and warns of those that only mean something to the other indexer. */
  checkKeys(known: readonly string[], idle: readonly string[] = []): void {
    if (this.isThere && !isMap(this.#node)) this.refuse(`${this.key} must hold keys.`);
    for (const member of this.#members()) {
      const meant = suggest(member.key, known);
      if (idle.includes(member.key)) this.#origin.findings.warn(member.place, `${member.key} has no effect here.`);
      else if (!known.includes(member.key))
        member.refuse(`unknown key \`${member.key}\`.`, meant ? `Did you mean \`${meant}\`?` : "Remove it.");
    }
  }

  /** One value without brackets is a list of one. */
  list(): YamlValue[] {
    if (!isSeq(this.#node)) return this.isThere ? [this] : [];
    return this.#node.items.map(
      (item) => new YamlValue(this.#origin, this.key, item, (item as Node | null)?.range?.[0] ?? 0),
    );
  }

  text(): string | undefined {
    if (!this.isThere) return undefined;
    return isScalar(this.#node) ? String(this.#node.value).trim() : this.refuse(`${this.key} must be one value.`);
  }

  requiredText(): string | undefined {
    return this.isThere ? this.text() : this.refuse(`${this.key} is missing.`, "Add it.");
  }

  #read<Value>(parse: (text: string) => Value | undefined, wanted: string): Value | undefined {
    const text = this.text();
    return text === undefined
      ? undefined
      : (parse(text) ?? this.refuse(`${this.key} is "${text}".`, `Give ${wanted}.`));
  }

  flag(): boolean | undefined {
    return this.#read((text) => (/^(true|false)$/i.test(text) ? /^t/i.test(text) : undefined), "true or false");
  }

  height(): number | undefined {
    return this.#read(parseBlockHeight, "a whole number");
  }

  contractIds(): string[] {
    return [
      ...new Set(this.list().flatMap((each) => each.#read(toContractId, "a contract's id, of 64 hex digits") ?? [])),
    ].sort();
  }
}

export function parseYaml(path: string, text: string, findings: Findings): YamlValue {
  const lines = new LineCounter();
  const document = parseDocument(text, { schema: "failsafe", lineCounter: lines, prettyErrors: false });
  const [error] = document.errors;
  if (error)
    throw new UserError(`${showPath(path)}:${lines.linePos(error.pos[0]).line}: not valid YAML: ${error.message}.`);
  return new YamlValue({ path, document, lines, findings, visits: 0 }, "the file", document.contents, 0);
}
