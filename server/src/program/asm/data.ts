import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { expressionOf } from "../../syntax/asm/expression";
import { type Directive, type Expression, isX86, type Syntax } from "../../syntax/asm/statement";
import { bytesOf, type Token } from "../../syntax/asm/tokens";
import type { Global } from "../program";
import type { Shape } from "../shape";
import type { Value } from "../value";
import { entryOf } from "./operands";
import type { Section } from "./sections";

export const SECTION_BYTES = 16 * 1024 * 1024;

const UNITS: Readonly<Record<string, number>> = {
  ".byte": 1,
  ".short": 2,
  ".hword": 2,
  ".half": 2,
  ".value": 2,
  ".2byte": 2,
  ".word": 4,
  ".long": 4,
  ".int": 4,
  ".4byte": 4,
  ".inst": 4,
  ".insn": 4,
  ".quad": 8,
  ".xword": 8,
  ".dword": 8,
  ".8byte": 8,
};

export function isData(name: string): boolean {
  return (
    entryOf(UNITS, name) !== undefined || /^\.(zero|space|skip|fill|asci[iz]|string)$/.test(name)
  );
}

/** Evaluates an expression in which `.` is `here`. */
export type Evaluate = (expression: Expression, span: Span, here: number) => Value;

/** `count` copies of a value of `unit` bytes, or some text. */
interface Item {
  address: number;
  unit: number;
  count: number;
  content?: Expression | number[];
  span: Span;
}

export interface DataLabel {
  name: string;
  span: Span;
  address: number;
  /** From `.size`. */
  bytes?: number;
}

/** The contents of a section, at the addresses that an assembler would give them. */
export class DataSection {
  labels: DataLabel[] = [];
  private readonly items: Item[] = [];
  here: number;

  constructor(
    readonly section: Section,
    readonly start: number,
    private readonly syntax: Syntax,
    private readonly evaluate: Evaluate,
  ) {
    this.here = start;
  }

  number(tokens: readonly Token[] = [], span: Span): number {
    const value = Number(this.evaluate(expressionOf(tokens, this.syntax, span), span, this.here));
    if (value < 0) throw new Refusal("syntax", "a size cannot be negative", span);
    return value;
  }

  holds(address: number): boolean {
    return this.start <= address && address < this.here;
  }

  align(bytes: number, span: Span): void {
    if (bytes > 1) this.advance((bytes - (this.here % bytes)) % bytes, span);
  }

  private advance(bytes: number, span: Span): void {
    if (!(this.here + bytes <= this.start + SECTION_BYTES)) {
      throw new Refusal("unsupported", `a section may hold at most ${SECTION_BYTES} bytes`, span);
    }
    this.here += bytes;
  }

  append(unit: number, count: number, content: Item["content"], span: Span): void {
    this.items.push({ address: this.here, unit, count, content, span });
    this.advance(unit * count, span);
  }

  add({ name, args, span }: Directive): void {
    const { syntax } = this;
    const optional = (tokens?: Token[]): Expression | undefined =>
      tokens && expressionOf(tokens, syntax, span);
    const unit = name === ".word" && isX86(syntax) ? 2 : entryOf(UNITS, name);
    if (unit !== undefined) {
      for (const arg of args) this.append(unit, 1, optional(arg), span);
    } else if (name === ".fill") {
      this.append(
        args[1] ? this.number(args[1], span) : 1,
        this.number(args[0], span),
        optional(args.at(2)),
        span,
      );
    } else if (/^\.(zero|space|skip)$/.test(name)) {
      this.append(1, this.number(args[0], span), optional(args.at(1)), span);
    } else {
      for (const token of args.flat()) {
        if (token.kind !== "string" && token.kind !== "character") {
          throw new Refusal("syntax", `\`${name}\` takes strings`, token.span);
        }
        const text = [...bytesOf(token), ...(name === ".ascii" ? [] : [0])];
        this.append(1, text.length, text, span);
      }
    }
  }

  /** Each label starts a global, which runs to the next or as far as its `.size` says. */
  toGlobals(): Global[] {
    const { items } = this;
    const globals: Global[] = [];
    const starts = this.labels.toSorted(
      (a, b) =>
        a.address - b.address ||
        (b.bytes ?? 0) - (a.bytes ?? 0) ||
        Number(a.name.startsWith(".")) - Number(b.name.startsWith(".")),
    );
    let next = 0;
    let covered = 0;
    starts.forEach(({ name, span, address, bytes: declared }, index) => {
      if (address < covered) return;
      let following = index;
      while (starts[following]?.address === address) following++;
      const limit = Math.min(
        declared ? address + declared : (starts[following]?.address ?? Infinity),
        this.here,
      );
      while (next < items.length && items[next].address < address) next++;
      const first = next;
      while (next < items.length && items[next].address < limit) next++;
      const own = items.slice(first, next);
      const last = own.at(-1);
      // An object with a size may lie inside a longer run of zeros.
      const end = declared || !last ? limit : last.address + last.unit * last.count;
      const bytes = end - address;
      if (bytes <= 0 || !(declared ?? last)) return;
      covered = address + bytes;
      const readOnly = this.section.kind === "constant";
      globals.push({
        name,
        span,
        address,
        readOnly,
        shape: shapeOf(own, bytes),
        initial: this.bytesOf(own, address),
      });
    });
    return globals;
  }

  private bytesOf(items: readonly Item[], start: number): Uint8Array {
    const last = items.findLast((item) => item.content);
    const bytes = new Uint8Array(last ? last.address + last.unit * last.count - start : 0);
    for (const { address, unit, count, content, span } of items) {
      if (Array.isArray(content)) bytes.set(content, address - start);
      else if (content) {
        const value = BigInt(this.evaluate(content, span, address));
        const pattern = Array.from({ length: Math.min(unit, 8) }, (_, byte) =>
          Number((value >> BigInt(8 * byte)) & 0xffn),
        );
        for (let at = 0; at < unit * count; at++)
          bytes[address - start + at] = pattern[at % unit] ?? 0;
      }
    }
    return bytes;
  }
}

/** As much of a type as the directives tell. `.zero 24` tells nothing, so it has no elements. */
function shapeOf(items: readonly Item[], bytes: number): Shape {
  const units = new Set(
    items.filter((item) => item.content ?? item.unit > 1).map((item) => item.unit),
  );
  const [unit = bytes] = units;
  if (units.size > 1 || bytes % unit !== 0 || ![1, 2, 4, 8].includes(unit)) {
    return { kind: "record", bytes, fields: [] };
  }
  const element: Shape = { kind: "scalar", bytes: unit, signed: true };
  return unit === bytes ? element : { kind: "array", bytes, element };
}
