/** From 0, in UTF-16 units, as in LSP. */
export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

/** The offsets `[start, end)` of a file's text. */
export interface Span {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

/** Gives the decoded text of a file, or undefined if it cannot be read. */
export type ReadFile = (path: string) => string | undefined;

/** Decoded text with its line ends as they were saved: LF, CRLF or CR. */
export class SourceFile {
  private cachedLineStarts?: Uint32Array;

  constructor(
    readonly path: string,
    readonly text: string,
    /** True of the headers and models that we ship: no message is ever placed in one. */
    readonly isLibrary = false,
  ) {}

  private get lineStarts(): Uint32Array {
    if (this.cachedLineStarts) return this.cachedLineStarts;
    const eachEnd = (visit: (next: number) => void): void => {
      for (const end = /\r\n?|\n/g; end.test(this.text);) visit(end.lastIndex);
    };
    // Counting first keeps a file of nothing but line ends within four bytes to a line.
    let count = 1;
    eachEnd(() => count++);
    const starts = new Uint32Array(count);
    count = 1;
    eachEnd((next) => (starts[count++] = next));
    return (this.cachedLineStarts = starts);
  }

  get lineCount(): number {
    return this.lineStarts.length;
  }

  /** The line end that an edit should use. */
  get newline(): string {
    return /\r\n?|\n/.exec(this.text)?.[0] ?? "\n";
  }

  span(start: number, end: number): Span {
    return { file: this, start, end };
  }

  position(offset: number): Position {
    const starts = this.lineStarts;
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low, character: offset - starts[low] };
  }

  offset({ line, character }: Position): number {
    if (line >= this.lineCount) return this.text.length;
    return this.lineStarts[line] + Math.min(character, this.lineText(line).length);
  }

  /** A line, from 0, without its end. */
  lineText(line: number): string {
    const text = this.text.slice(this.lineStarts[line], this.lineStarts[line + 1]);
    return text.replace(/(\r\n?|\n)$/, "");
  }
}

export function textOf(span: Span): string {
  return span.file.text.slice(span.start, span.end);
}

export function rangeOf(span: Span): Range {
  return { start: span.file.position(span.start), end: span.file.position(span.end) };
}

/** The span's first line, from 1, as people count. */
export function lineOf(span: Span): number {
  return span.file.position(span.start).line + 1;
}

export function encloses(outer: Span, inner: Span): boolean {
  return outer.file === inner.file && outer.start <= inner.start && inner.end <= outer.end;
}

/** Equal for spans over the same text of the same file. */
export function spanKey(span: Span): string {
  return `${span.start}-${span.end}:${span.file.path}`;
}
