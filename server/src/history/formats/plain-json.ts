// A short cut for the lines that recorders write, on which `JSON.parse` would spend a third of
// the whole check. It gives up on anything unusual, and so never has to report an error.

const [SPACE, QUOTE, COMMA, MINUS, ZERO, COLON] = [0x20, 0x22, 0x2c, 0x2d, 0x30, 0x3a];
const [OPEN_LIST, BACKSLASH, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [
  0x5b, 0x5c, 0x5d, 0x7b, 0x7d,
];
/** A double holds every integer of this many digits. */
const EXACT_DIGITS = 15;
const MAX_LENGTH = 4096;

type Scalar = number | bigint | string;
type Field = Scalar | Scalar[] | undefined;

/** Reads an ASCII object of integers, strings with no escape, and lists of those. */
export class PlainJson {
  private text = "";
  /** The text and then a zero. Indexing is several times quicker than `charCodeAt` on a slice. */
  private readonly bytes = new Uint8Array(MAX_LENGTH + 1);
  private readonly encoder = new TextEncoder();
  private at = 0;

  /** The fields that a history uses, or undefined if the text is not that plain. */
  parse(text: string): Record<string, Field> | undefined {
    if (text.length > MAX_LENGTH) return undefined;
    const { read, written } = this.encoder.encodeInto(text, this.bytes);
    if (read !== text.length || written !== text.length) return undefined;
    this.bytes[written] = 0;
    this.text = text;
    this.at = 0;
    let type, process, f, addrs, expected, desired, values, at: Field;
    if (this.next() !== OPEN_OBJECT) return undefined;
    let separator: number;
    do {
      if (this.next() !== QUOTE) return undefined;
      const start = this.at;
      if (!this.skipString()) return undefined;
      const length = this.at - 1 - start;
      if (this.next() !== COLON) return undefined;
      const value = this.field();
      if (value === undefined) return undefined;
      if (this.isKey("type", start, length)) type = value;
      else if (this.isKey("process", start, length)) process = value;
      else if (this.isKey("f", start, length)) f = value;
      else if (this.isKey("addrs", start, length)) addrs = value;
      else if (this.isKey("values", start, length)) values = value;
      else if (this.isKey("expected", start, length)) expected = value;
      else if (this.isKey("desired", start, length)) desired = value;
      else if (this.isKey("at", start, length)) at = value;
    } while ((separator = this.next()) === COMMA);
    if (separator !== CLOSE_OBJECT || this.at !== text.length) return undefined;
    return { type, process, f, addrs, expected, desired, values, at };
  }

  private isKey(key: string, start: number, length: number): boolean {
    if (length !== key.length) return false;
    for (let i = 0; i < length; i++) {
      if (this.bytes[start + i] !== key.charCodeAt(i)) return false;
    }
    return true;
  }

  /** Takes the next character that is no space. */
  private next(): number {
    const { bytes } = this;
    let { at } = this;
    while (bytes[at] === SPACE) at++;
    this.at = at + 1;
    return bytes[at];
  }

  private field(): Field {
    const first = this.next();
    if (first !== OPEN_LIST) return this.scalar(first);
    const items: Scalar[] = [];
    let separator: number;
    do {
      const item = this.scalar(this.next());
      if (item === undefined) return undefined;
      items.push(item);
    } while ((separator = this.next()) === COMMA);
    return separator === CLOSE_LIST ? items : undefined;
  }

  /** `first` has been taken. */
  private scalar(first: number): Scalar | undefined {
    const { text, bytes, at: second } = this;
    if (first === QUOTE) return this.skipString() ? text.slice(second, this.at - 1) : undefined;
    if (first !== MINUS && (first < ZERO || first > ZERO + 9)) return undefined;
    const start = first === MINUS ? second : second - 1;
    let end = start;
    let value = 0;
    for (; ; end++) {
      const digit = bytes[end] - ZERO;
      if (digit < 0 || digit > 9) break;
      value = 10 * value + digit;
    }
    this.at = end;
    if (end === start || (end > start + 1 && bytes[start] === ZERO)) return undefined;
    if (end - start > EXACT_DIGITS) return BigInt(text.slice(second - 1, end));
    return first === MINUS ? -value : value;
  }

  /** Moves past the closing quote. */
  private skipString(): boolean {
    const { bytes } = this;
    for (let { at } = this; ; at++) {
      const code = bytes[at];
      if (code === BACKSLASH || code < SPACE) return false;
      if (code !== QUOTE) continue;
      this.at = at + 1;
      return true;
    }
  }
}
