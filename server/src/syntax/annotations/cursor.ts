import { Refusal } from "../../source/diagnostic";
import { textOf, type Span } from "../../source/source-file";
import type { Name, Snippet } from "./annotation";
import { trimmed } from "./entries";

const MAX_NUMBER = 1_000_000_000;

/** Reads the parts of one annotation, which may run over several lines. */
export class Cursor {
  /** The annotation's text, with blanks in place of whatever lies between its lines. */
  private readonly text: string;
  readonly span: Span;

  constructor(
    private readonly lines: Span[],
    private position: number,
    /** How the annotation is written, for messages. */
    private readonly form: string,
  ) {
    const { file, start } = lines[0];
    this.span = file.span(start, lines[lines.length - 1].end);
    this.text = lines.reduce((text, line) => text.padEnd(line.start - start) + textOf(line), "");
  }

  private slice(start: number, end: number): Span {
    return this.span.file.span(this.span.start + start, this.span.start + end);
  }

  get atEnd(): boolean {
    return this.position >= this.text.length;
  }

  accept(pattern: RegExp): Name | undefined {
    const sticky = new RegExp(`\\s*(${pattern.source})`, "iy");
    sticky.lastIndex = this.position;
    const text = sticky.exec(this.text)?.[1];
    if (text === undefined) return undefined;
    this.position = sticky.lastIndex;
    return { text, span: this.slice(this.position - text.length, this.position) };
  }

  fail(expected: string): never {
    const found = this.accept(/\w+|\S/);
    const message = `expected ${expected}${found ? `, found \`${found.text}\`` : ""}`;
    throw new Refusal(
      "syntax",
      `${message}; the form is \`${this.form}\``,
      found?.span ?? this.span,
    );
  }

  expect(pattern: RegExp, expected: string): Name {
    return this.accept(pattern) ?? this.fail(expected);
  }

  expectEnd(): void {
    if (!this.atEnd) this.fail("the end of the annotation");
  }

  /** Assembly symbols may hold `.` and `$`. */
  name(expected: string): Name {
    return this.expect(/[A-Za-z_.$\u0080-\uffff][\w.$\u0080-\uffff]*/, expected);
  }

  positive(what: string, digits = /\d+\b/): number {
    const { text, span } = this.expect(digits, what);
    const value = Number(text);
    if (value >= 1 && value <= MAX_NUMBER) return value;
    throw new Refusal("syntax", `${what} must be from 1 to ${MAX_NUMBER}`, span);
  }

  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(/,/)) items.push(item());
    return items;
  }

  private snippetUpTo(end: number, expected: string): Snippet {
    const { start: from, end: to } = this.slice(this.position, end);
    const lines = this.lines
      .filter((line) => line.end > from && line.start < to)
      .map((line) => trimmed(line.file.span(Math.max(line.start, from), Math.min(line.end, to))))
      .filter((line) => line.end > line.start);
    if (lines.length === 0) this.fail(expected);
    this.position = end;
    return { span: this.span.file.span(lines[0].start, lines[lines.length - 1].end), lines };
  }

  /** A colon and all that follows it. */
  code(expected: string): Snippet {
    this.expect(/:/, "`:`");
    return this.snippetUpTo(this.text.length, expected);
  }

  /** The text up to the next match of `stop` outside brackets and quotes. */
  until(stop: RegExp, expected: string): Snippet {
    const sticky = new RegExp(stop.source, "y");
    const quoted = /"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?/y;
    this.accept(/(?=\S)/);
    let end = this.position;
    for (let depth = 0; end < this.text.length; end++) {
      sticky.lastIndex = quoted.lastIndex = end;
      if (depth <= 0 && sticky.test(this.text)) break;
      const character = this.text[end];
      depth += Number("([{".includes(character)) - Number(")]}".includes(character));
      if (quoted.test(this.text)) end = quoted.lastIndex - 1;
    }
    return this.snippetUpTo(end, expected);
  }

  /** The text up to the next comma outside brackets. */
  item(expected: string): Snippet {
    let end = this.position;
    for (let depth = 0; end < this.text.length; end++) {
      const character = this.text[end];
      if (character === "," && depth <= 0) break;
      depth += Number("([".includes(character)) - Number(")]".includes(character));
    }
    return this.snippetUpTo(end, expected);
  }
}
