// The instructions of an assembly file, how control passes among them, and where code can go.
import { spanKey, textOf, type Span } from "../../source/source-file";
import type { AssemblyFile } from "../../syntax/asm/file";
import type { AsmInstruction, Expression } from "../../syntax/asm/statement";
import type { Point as AnyPoint } from "../language";

export interface Point extends AnyPoint {
  /** The instruction that inserted code is written next to. */
  line: Line;
  side: "before" | "after";
}

export interface Line {
  instruction: AsmInstruction;
  index: number;
  flow: "next" | "branch" | "jump" | "call" | "return";
  /** Where a branch, jump or call leads, if that is a label of this file. */
  target?: Line;
  /** Missing at the end of a section. */
  next?: Line;
  /** Whether something other than the line before can lead here. */
  isLabelled: boolean;
  /** One point serves as both where nothing lies between two instructions. */
  before?: Point;
  after?: Point;
}

const FLOWS: [Line["flow"], RegExp][] = [
  ["return", /^(ret[lqn]?|reta[ab]|ud2|brk|udf|unimp|ebreak|hlt)$/],
  ["call", /^(call[lq]?|blr?|jalr?)$/],
  ["jump", /^(jmp[lq]?|br?|jr?|tail)$/],
  ["branch", /^(j\w+|loop\w*|[ct]bn?z|b\.?(eq|ne|[gl][et]|h[is]|l[os]|c[cs]|mi|pl|v[cs])[uz]?)$/],
];

const SECTION = /^\.(text|data|bss|section|pushsection|popsection|previous)$/;

function flowOf({ mnemonic, operands }: AsmInstruction): Line["flow"] {
  const [first] = operands;
  if (mnemonic === "jr" && first.kind === "register" && first.register.name === "x1")
    return "return";
  return FLOWS.find(([, pattern]) => pattern.test(mnemonic))?.[0] ?? "next";
}

function symbolIn(expression: Expression | undefined): string | undefined {
  if (expression?.kind === "relocation") return symbolIn(expression.operand);
  return expression?.kind === "symbol" ? expression.name : undefined;
}

/** The name that a branch, jump or call leads to; none if it goes through a register. */
export function destinationOf({ operands }: AsmInstruction): string | undefined {
  const last = operands.at(-1);
  if (last?.kind === "immediate") return symbolIn(last.value);
  return last?.kind === "memory" && !last.base && !last.index
    ? symbolIn(last.displacement)
    : undefined;
}

/** False of an instruction that a macro made. */
export function isWritten({ span, mnemonic, prefixes }: AsmInstruction): boolean {
  return prefixes.length > 0 || textOf(span).toLowerCase().startsWith(mnemonic);
}

export class Listing {
  readonly lines: Line[] = [];
  private readonly bySpan = new Map<string, Line>();

  constructor(readonly file: AssemblyFile) {
    const labels = new Map<string, number>();
    const annotated = new Set(file.annotations.map(({ position }) => position));
    const setApart = new Set<number>();
    let previous: Line | undefined;
    file.statements.forEach((statement, position) => {
      const index = this.lines.length;
      if (annotated.has(position)) setApart.add(index);
      if (statement.kind === "label") labels.set(statement.name, index);
      else if (statement.kind === "directive") {
        if (SECTION.test(statement.name)) previous = undefined;
      } else {
        const line: Line = {
          instruction: statement,
          index,
          flow: flowOf(statement),
          isLabelled: false,
        };
        if (previous) previous.next = line;
        this.lines.push((previous = line));
        this.bySpan.set(spanKey(statement.span), line);
      }
    });
    for (const index of labels.values()) if (this.lines[index]) this.lines[index].isLabelled = true;
    for (const line of this.lines.filter(({ flow }) => flow !== "next" && flow !== "return")) {
      line.target = this.lines[labels.get(destinationOf(line.instruction) ?? "") ?? -1];
    }
    this.addPoints(setApart);
  }

  /** Of the instructions of one macro, the last. */
  locate(span: Span): Line | undefined {
    return this.bySpan.get(spanKey(span));
  }

  private addPoints(setApart: ReadonlySet<number>): void {
    const { lines } = this;
    // All the jumps back to one label are one loop.
    const loopEnds = new Map<number, number>();
    for (const { flow, target, index } of lines) {
      if (flow !== "call" && target && target.index <= index) loopEnds.set(target.index, index);
    }
    const depthBetween = (from: number, to: number): number =>
      [...loopEnds].filter(([start, end]) => start <= from && to <= end).length;
    let order = 0;
    let isReserved = false;
    for (const line of lines) {
      const { instruction, index, flow } = line;
      const { span, mnemonic } = instruction;
      const isOwn = span.file === this.file.source;
      const isApart = (other: Line | undefined): boolean =>
        isOwn && (!other || spanKey(other.instruction.span) !== spanKey(span));
      const previous = lines[index - 1] as Line | undefined;
      const follows = previous?.next === line && !line.isLabelled && !setApart.has(index);
      if (follows && previous.after) line.before = previous.after;
      // A label on `auipc` is what its relocation is found by.
      else if (!isReserved && isApart(previous) && mnemonic !== "auipc") {
        line.before = {
          line,
          side: "before",
          order: order++,
          loopDepth: depthBetween(index, index),
        };
      }
      // Code between the halves of an exclusive pair can make it fail for ever.
      if (/^(lda?x[rp][bh]?$|lr\.)/.test(mnemonic)) isReserved = true;
      if (/^(stl?x[rp][bh]?$|sc\.)/.test(mnemonic) || flow === "return") isReserved = false;
      if (!isReserved && flow !== "return" && flow !== "jump" && isApart(lines[index + 1])) {
        line.after = {
          line,
          side: "after",
          order: order++,
          loopDepth: depthBetween(index, index + 1),
        };
      }
    }
  }
}

/** Within one function: a call comes back, and a jump through a register leads nowhere known. */
export function successorsOf({ flow, target, next }: Line): Line[] {
  const taken = flow === "branch" || flow === "jump" ? [target] : [];
  const fallen = flow === "jump" || flow === "return" ? [] : [next];
  return [...fallen, ...taken].filter((line) => line !== undefined);
}
