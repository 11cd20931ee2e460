import { setImmediate } from "node:timers/promises";
import { queryError } from "../query-error.ts";
import type { Selected } from "./selection.ts";

// Every object and list of a reply is made here, so that each byte of its JSON is counted before any is written.

export type Projector<T> = (source: T) => unknown;

/** About what V8 takes for a small object or array, which can be as little as two bytes of JSON. */
const CONTAINER_BYTES = 64;
const ENVELOPE_BYTES = '{"data":}'.length;
/** A few milliseconds of work. */
const BYTES_PER_TURN = 64 * 1024;
/** A few rows cost little however long their values are, so they are made in one go. */
const ROWS_PER_CHECK = 16;
const NEEDS_ENCODING = /[^ !#-[\]-~]/;

function jsonBytes(value: unknown): number {
  if (typeof value === "string" && !NEEDS_ENCODING.test(value)) return value.length + 2;
  return Buffer.byteLength(JSON.stringify(value ?? null));
}

/** The size of a reply so far. */
export class ReplySize {
  /** As JSON in UTF-8. */
  bytes = ENVELOPE_BYTES;
  private containers = 0;
  private readonly maxBytes: number;
  private requireMemory: (bytes: number) => void;

  /** `requireMemory` throws if the reply may not take that much. */
  constructor(maxBytes: number, requireMemory: (bytes: number) => void = (): void => {}) {
    this.maxBytes = maxBytes;
    this.requireMemory = requireMemory;
  }

  add(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes > this.maxBytes) {
      const message = `The reply would be larger than ${this.maxBytes} bytes.`;
      throw queryError("LIMIT_EXCEEDED", `${message} Ask for fewer rows or fields.`);
    }
    this.requireMemory(this.memoryBytes);
  }

  get memoryBytes(): number {
    return this.bytes + this.containers * CONTAINER_BYTES;
  }

  addContainer(bytes: number): void {
    this.containers++;
    this.add(bytes);
  }

  /** Counts a value as it is put in its place, unless it is an object or a list, which was counted as it was made. */
  addMember<T>(value: T): T {
    if (value === null || typeof value !== "object") this.add(jsonBytes(value));
    return value;
  }

  /** Counts the one kind of object or list that is not made here: the value of a JSON field. */
  addJson<T>(value: T): T {
    if (value !== null && typeof value === "object") this.add(jsonBytes(value));
    return value;
  }

  /** Starts on a subscription's next event. */
  reset(requireMemory: (bytes: number) => void): void {
    this.requireMemory = requireMemory;
    this.bytes = ENVELOPE_BYTES;
    this.containers = 0;
  }
}

// With no Object.prototype behind it, `__proto__` is an alias like any other.
const BARE = Object.create(null);

/** The braces, keys, colons and commas. GraphQL's names are ASCII. */
const frameBytes = (fields: readonly Selected[]): number =>
  Math.max(
    2,
    fields.reduce((sum, { key }) => sum + key.length + 4, 1),
  );

function planMembers<F>(
  fields: readonly Selected[],
  plan: (field: Selected) => F,
): { key: string; read: F | (() => string) }[] {
  return fields.map((field) => ({
    key: field.key,
    read: field.name === "__typename" ? (): string => field.parentType.name : plan(field),
  }));
}

/** Makes an object of the reply, with a key for each selected field. */
export function projectObject<T>(
  fields: readonly Selected[],
  size: ReplySize,
  project: (field: Selected) => Projector<T>,
): (source: T) => Record<string, unknown> {
  const members = planMembers(fields, project);
  const frame = frameBytes(fields);
  return (source) => {
    size.addContainer(frame);
    const object = Object.create(BARE);
    for (const { key, read } of members) object[key] = size.addMember(read(source));
    return object;
  };
}

/** Like `projectObject`, for fields that read the database. They do so one after another. */
export function readObject<Arguments extends unknown[]>(
  fields: readonly Selected[],
  size: ReplySize,
  plan: (field: Selected) => (...given: Arguments) => unknown,
): (...given: Arguments) => Promise<unknown> {
  const members = planMembers(fields, plan);
  const frame = frameBytes(fields);
  return async (...given) => {
    size.addContainer(frame);
    const object = Object.create(BARE);
    for (const { key, read } of members) object[key] = size.addMember(await read(...given));
    return object;
  };
}

export function projectList<T>(items: readonly T[], size: ReplySize, project: Projector<T>): unknown[] {
  size.addContainer(Math.max(2, items.length + 1));
  return items.map((item) => size.addMember(project(item)));
}

/** Like `projectList`, for a list that may be long. Other requests get their turn while it is being made. */
export async function projectRows<T>(rows: readonly T[], size: ReplySize, project: Projector<T>): Promise<unknown[]> {
  size.addContainer(Math.max(2, rows.length + 1));
  const list: unknown[] = [];
  let pauseAt = size.bytes + BYTES_PER_TURN;
  for (const row of rows) {
    list.push(size.addMember(project(row)));
    if (size.bytes < pauseAt || list.length % ROWS_PER_CHECK !== 0) continue;
    await setImmediate();
    pauseAt = size.bytes + BYTES_PER_TURN;
  }
  return list;
}
