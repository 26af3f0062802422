// The EDN packages give no positions, round 64-bit integers and accept unmatched brackets.
import { Malformed, rangeAt } from "../builder";
import { integerValue, spellValue, stringValue, type Value } from "../versions";

export type Form = Value | Collection;

export interface Collection {
  opener: string;
  items: Form[];
  line: number;
  column: number;
  /** Up to its closing bracket, or to the end of its first line. */
  length: number;
  /** How many of the next forms `#_` discards. */
  discards: number;
}

const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}", "#{": "}" };
const ESCAPES: Record<string, string> = { n: "\n", t: "\t", r: "\r", b: "\b", f: "\f" };
const MAX_DEPTH = 200;

const TOKEN = /;.*|#[{_]|[()[\]{}"]|\\.\w*|[^\s,;()[\]{}"]+/gs;
const REST_OF_STRING = /[^"\\]*(?:\\.[^"\\]*)*"/sy;

/**
 * Reads EDN line by line. `take` gets each form that is complete, with the collections still open
 * around it, and returns true to keep it out of them.
 */
export class EdnReader {
  private readonly top: Collection = collection("", 0, 0, 0);
  readonly open: Collection[] = [];
  /** The part read so far of a string that spans lines. */
  private string: string | undefined;

  constructor(private readonly take: (form: Form, open: readonly Collection[]) => boolean) {}

  get isInString(): boolean {
    return this.string !== undefined;
  }

  read(text: string, line: number, from = 0): void {
    let position = this.isInString ? this.readString(text, from) : from;
    for (;;) {
      TOKEN.lastIndex = position;
      const match = TOKEN.exec(text);
      if (!match) return;
      const [token] = match;
      const { index } = match;
      position = index + token.length;
      if (token === '"') {
        position = this.readString(text, position);
      } else if (Object.hasOwn(CLOSERS, token)) {
        if (this.open.length === MAX_DEPTH) throw error("this is nested too deeply", line, index);
        this.open.push(collection(token, line, index, text.trimEnd().length - index));
      } else if (token === ")" || token === "]" || token === "}") {
        this.close(token, line, index);
      } else if (token === "#_") {
        (this.open.at(-1) ?? this.top).discards++;
      } else if (!/^;|^#[^#]/.test(token)) {
        // Neither a comment nor a tag, such as that of `#jepsen.history.Op{...}`.
        this.add(atom(token));
      }
    }
  }

  private readString(text: string, from: number): number {
    REST_OF_STRING.lastIndex = from;
    const [rest] = REST_OF_STRING.exec(text) ?? [];
    if (rest === undefined) {
      this.string = `${this.string ?? ""}${text.slice(from)}\n`;
      return text.length;
    }
    const raw = (this.string ?? "") + rest.slice(0, -1);
    this.string = undefined;
    this.add(stringValue(raw.replace(/\\(u[\da-fA-F]{4}|.)/gs, unescape)));
    return from + rest.length;
  }

  private close(token: string, line: number, column: number): void {
    const closed = this.open.pop();
    if (!closed) throw error(`this \`${token}\` closes nothing`, line, column);
    if (CLOSERS[closed.opener] !== token) {
      throw error(`expected \`${CLOSERS[closed.opener]}\`, not \`${token}\``, line, column);
    }
    if (closed.opener === "{" && closed.items.length % 2 === 1) {
      throw error("this map has a key with no value", closed.line, closed.column);
    }
    if (closed.line === line) closed.length = column + 1 - closed.column;
    this.add(closed);
  }

  private add(form: Form): void {
    const parent = this.open.at(-1) ?? this.top;
    if (parent.discards > 0) parent.discards--;
    else if (this.isDiscarding || !this.take(form, this.open)) parent.items.push(form);
  }

  private get isDiscarding(): boolean {
    return this.top.discards > 0 || this.open.some(({ discards }) => discards > 0);
  }
}

function collection(opener: string, line: number, column: number, length: number): Collection {
  return { opener, items: [], line, column, length, discards: 0 };
}

function error(message: string, line: number, column: number): Malformed {
  return new Malformed("syntax", message, rangeAt(line, column, 1));
}

function unescape(_escape: string, code: string): string {
  return code.length > 1
    ? String.fromCharCode(parseInt(code.slice(1), 16))
    : (ESCAPES[code] ?? code);
}

function atom(token: string): Value {
  return /^[-+]?\d+N?$/.test(token) ? integerValue(token.replace("N", "")) : token;
}

/** One value for forms that are equal, whatever the order of a set or a map. */
export function valueOfForm(form: Form): Value {
  if (typeof form !== "object") return form;
  const items = form.items.map((item) => spellValue(valueOfForm(item)));
  if (form.opener === "#{") return `#{${items.sort().join(" ")}}`;
  if (form.opener !== "{") return `[${items.join(" ")}]`;
  const pairs = items.flatMap((key, i) => (i % 2 === 0 ? [`${key} ${items[i + 1]}`] : []));
  return `{${pairs.sort().join(", ")}}`;
}

export function isSequence(form: Form | undefined): form is Collection & { opener: "[" | "(" } {
  return typeof form === "object" && (form.opener === "[" || form.opener === "(");
}
