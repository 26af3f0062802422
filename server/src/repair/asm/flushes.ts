// Flushes in assembly: of the operand of an access while its registers last, or of a symbol.
import { constant, type FlushKind } from "../../program/instruction";
import type { Global, Program } from "../../program/program";
import { textOf } from "../../source/source-file";
import { isX86, type AsmInstruction, type Syntax } from "../../syntax/asm/statement";
import type { Code, Flush, LostAccess } from "../language";
import { INCIDENTAL } from "../prices";
import { isWritten, type Line, type Listing, type Point } from "./listing";
import { mayChange, registersIn, Scratch } from "./registers";

export interface AsmCode extends Code {
  title?: string;
  /** Where the code is more than the one instruction in `text`. */
  instructionsAt?(point: Point): string[];
}

/** Where a flush gets its address from. */
interface Address {
  text: string;
  /** On AArch64, the instructions that put it in a scratch register. */
  compute?: (scratch: string) => string[];
  isFixed: boolean;
  surcharge: number;
  isValidAt(point: Point): boolean;
}

const EACH_INSTRUCTION = 10;

/** The points that follow an instruction in a straight line, while the registers keep their values. */
function pointsKeeping(
  first: Line,
  registers: readonly string[],
  isFirstExempt = false,
): Set<Point> {
  const points = new Set<Point>();
  for (let line: Line | undefined = first; line; line = line.next) {
    const current = line;
    if (current !== first && current.isLabelled) break;
    const isExempt = current === first && isFirstExempt;
    if (!isExempt && registers.some((register) => mayChange(current, register))) break;
    if (current.flow === "jump" || current.flow === "return") break;
    if (current.after) points.add(current.after);
  }
  return points;
}

function x86Operand(text: string, syntax: Syntax): string {
  if (syntax === "att") return text;
  const bare = text.replace(/^(byte|[dqo]?word|[xyz]mmword)\s+(ptr\s+)?/i, "");
  const ptr = /\bptr\b/i.exec(text)?.[0];
  return ptr ? `${ptr === "PTR" ? "BYTE" : "byte"} ${ptr} ${bare}` : bare;
}

function x86Address(line: Line): Address[] {
  const { operands, syntax } = line.instruction;
  const operand = operands.find(({ kind }) => kind === "memory");
  if (operand?.kind !== "memory") return [];
  const registers = registersIn(operand);
  const isFixed = registers.length === 0 && operand.segment === undefined;
  const points = pointsKeeping(line, registers);
  const isValidAt = (point: Point): boolean =>
    isFixed ? point.line.instruction.syntax === syntax : points.has(point);
  return [{ text: x86Operand(textOf(operand.span), syntax), isFixed, surcharge: 0, isValidAt }];
}

function armAddress(line: Line): Address[] {
  const { operands } = line.instruction;
  const at = operands.findIndex(({ kind }) => kind === "memory");
  const operand = operands.at(at);
  if (operand?.kind !== "memory" || !operand.base) return [];
  const [, base, offset] = /^\[\s*(\w+)\s*(?:,\s*(.*?)\s*)?\]/.exec(textOf(operand.span)) ?? [];
  if (!base || operand.base.name === "sp") return [];
  const step = operands.at(at + 1);
  const points = pointsKeeping(line, registersIn(operand), operand.writeBack || !!step);
  const isValidAt = (point: Point): boolean => points.has(point);
  const address = { isFixed: false, isValidAt, surcharge: 0 };
  if (!step && (operand.writeBack || !offset || /^#?0$/.test(offset))) {
    return [{ ...address, text: base }];
  }
  const [operation, amount] = step ? ["sub", textOf(step.span)] : ["add", offset];
  const compute = (scratch: string): string[] => [`${operation} ${scratch}, ${base}, ${amount}`];
  const text = step ? `${base} less ${amount}` : textOf(operand.span);
  return [{ ...address, text, compute, surcharge: EACH_INSTRUCTION }];
}

function symbolAddress(symbol: string, syntax: Syntax, wordBytes: number): Address {
  const isValidAt = (point: Point): boolean => point.line.instruction.syntax === syntax;
  const address = { isFixed: true, isValidAt, surcharge: 2 * EACH_INSTRUCTION };
  if (syntax === "aarch64") {
    const compute = (scratch: string): string[] => [
      `adrp ${scratch}, ${symbol}`,
      `add ${scratch}, ${scratch}, :lo12:${symbol}`,
    ];
    return { ...address, text: symbol, compute };
  }
  if (wordBytes === 4) return { ...address, text: syntax === "att" ? symbol : `[${symbol}]` };
  const relative = syntax === "nasm" ? `[rel ${symbol}]` : `[rip + ${symbol}]`;
  return { ...address, text: syntax === "att" ? `${symbol}(%rip)` : relative };
}

export class Flushes {
  private readonly scratch: Scratch;

  /** `prices` has the flushes to use. */
  constructor(
    private readonly listing: Listing,
    private readonly program: Program,
    private readonly prices: ReadonlyMap<FlushKind, number>,
  ) {
    this.scratch = new Scratch(listing);
  }

  of({ frames, location }: LostAccess): (Flush<Point> & AsmCode)[] {
    const { dialect } = this.listing.file;
    const line = frames.length > 0 ? this.listing.locate(frames[frames.length - 1]) : undefined;
    const { syntax }: Pick<AsmInstruction, "syntax"> = line?.instruction ?? dialect;
    const isOwn = line && line.flow === "next" && isWritten(line.instruction);
    const addresses = !isOwn ? [] : isX86(syntax) ? x86Address(line) : armAddress(line);
    const global = this.globalAt(location.address);
    if (global && !addresses.some(({ isFixed }) => isFixed)) {
      const offset = location.address - global.address;
      const symbol = offset === 0 ? global.name : `${global.name}+${offset}`;
      const address = symbolAddress(symbol, syntax, dialect.wordBytes);
      const isWhole = global.shape.bytes <= location.bytes;
      addresses.push({ ...address, surcharge: address.surcharge + (isWhole ? 0 : INCIDENTAL) });
    }
    return addresses.flatMap((address) =>
      [...this.prices].map(([kind, price]) => this.flush(kind, price, address, location.cacheLine)),
    );
  }

  private globalAt(at: number): Global | undefined {
    return this.program.globals.find(
      ({ name, address, shape, threadLocal }) =>
        address <= at && at < address + shape.bytes && !threadLocal && /^[\w.$]+$/.test(name),
    );
  }

  private flush(
    kind: FlushKind,
    price: number,
    address: Address,
    line: number,
  ): Flush<Point> & AsmCode {
    const { text, compute, isFixed, surcharge } = address;
    const common = {
      operations: [{ op: "flush", kind, address: constant(0) } as const],
      price: price + surcharge,
      lines: { first: line, last: line },
      isFixed,
      isValidAt: (point: Point) =>
        address.isValidAt(point) && (!compute || !!this.scratch.at(point)),
    };
    if (kind !== "dc.cvap") return { ...common, text: `${kind} ${text}` };
    if (!compute) return { ...common, text: `dc cvap, ${text}`, title: "dc cvap" };
    const instructionsAt = (point: Point): string[] => {
      const scratch = this.scratch.at(point)!;
      return [...compute(scratch), `dc cvap, ${scratch}`];
    };
    return { ...common, text: `dc cvap of ${text}`, title: "dc cvap", instructionsAt };
  }
}
