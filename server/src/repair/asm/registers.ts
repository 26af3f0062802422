// Which registers an instruction may change, and which are free for inserted code to use. The
// check of a repair cannot show that one is free, so here every doubt counts as a use.
import { textOf } from "../../source/source-file";
import { isX86, type AsmInstruction, type AsmOperand } from "../../syntax/asm/statement";
import { destinationOf, successorsOf, type Line, type Listing, type Point } from "./listing";

const range = (first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => `x${first + index}`);

/** By the AArch64 calling convention, these carry nothing into a function or out of one. */
const TEMPORARIES = range(9, 17);
const ARGUMENTS = range(0, 8);

/** AArch64 instructions that set all of their first operand without reading it. */
const OVERWRITES =
  /^(mov[zn]?|mvn|adrp?|neg|(add|sub|and|bic)s?|orr|eor|ls[lr]|asr|mul|[su]xt[bhw]|cset|csel|ld(ar|apr|a?xr|u?r)(s?[bhw])?)$/;

const READS_ONLY =
  /^(cmp(?!xchg)|test|tst|cmn|push|bt[wlq]?$|cl(flush|wb)|dc$|st(r|ur|p|lr)[bh]?$)/;
const X86_IMPLICIT =
  /^(i?(mul|div)|cmpxchg|c[lqw]t|c[dqw]\w*$|stos|movs[bwlq]?$|pop|push|leave|loop)/;

export function registersIn(operand: AsmOperand): string[] {
  if (operand.kind === "register") return [operand.register.name];
  if (operand.kind !== "memory") return [];
  return [operand.base, operand.index].flatMap((r) => (r && r.kind !== "pc" ? [r.name] : []));
}

export function mayChange({ instruction, flow }: Line, register: string): boolean {
  const { mnemonic, operands, syntax } = instruction;
  if (flow !== "next") return flow === "call";
  if (isX86(syntax) && X86_IMPLICIT.test(mnemonic) && /^r([a-d]x|[sd]i|[sb]p)$/.test(register)) {
    return !mnemonic.startsWith("cmpxchg") || /^r[ad]x$/.test(register);
  }
  return operands.some((operand, index) => {
    if (!registersIn(operand).includes(register)) return false;
    if (operand.kind === "memory") {
      return !isX86(syntax) && (operand.writeBack === true || index < operands.length - 1);
    }
    const hasTwoResults = /^(xchg|xadd|ld|swp|casp)/.test(mnemonic);
    return !READS_ONLY.test(mnemonic) && (index === 0 || hasTwoResults);
  });
}

function useOf({ mnemonic, operands }: AsmInstruction, register: string): "read" | "set" | "none" {
  const [first = false, ...others] = operands.map(
    (operand) => operand.kind === "unreadable" || registersIn(operand).includes(register),
  );
  if (others.includes(true)) return "read";
  if (!first) return "none";
  return operands[0].kind === "register" && OVERWRITES.test(mnemonic) ? "set" : "read";
}

/** For AArch64, where a flush needs its address in a register. */
export class Scratch {
  private readonly known = new Map<Point, string | undefined>();
  /** A caller in this file may know which registers its callee leaves alone. */
  private readonly returnSites: Line[];
  private readonly observed: string;

  constructor(private readonly listing: Listing) {
    const isLocal = ({ target, instruction }: Line): boolean =>
      !!target || !destinationOf(instruction);
    const calls = listing.lines.filter((line) => line.flow === "call" && isLocal(line));
    this.returnSites = calls.flatMap(({ next }) => next ?? []);
    const annotations = listing.file.annotations.map(({ annotation }) => textOf(annotation.span));
    this.observed = annotations
      .join(" ")
      .toLowerCase()
      .replace(/\bw(?=\d)/g, "x");
  }

  at(point: Point): string | undefined {
    if (!this.known.has(point)) {
      const start = point.side === "before" ? point.line : point.line.next;
      const isFree = (register: string): boolean => this.isDead(register, start);
      this.known.set(point, [...TEMPORARIES, ...ARGUMENTS].find(isFree));
    }
    return this.known.get(point);
  }

  private isDead(register: string, start: Line | undefined): boolean {
    if (new RegExp(`\\.${register}\\b`).test(this.observed)) return false;
    const isTemporary = TEMPORARIES.includes(register);
    const { lines } = this.listing;
    if (!start) return isTemporary;
    const reached = new Set([start]);
    for (const line of reached) {
      const { instruction, flow, target, next } = line;
      const use = useOf(instruction, register);
      if (use === "read") return false;
      if (use === "set") continue;
      const leaves = flow === "return" || (flow === "next" ? !next : !target);
      if (!isTemporary && (leaves || flow === "call")) return false;
      const isIndirect = leaves && flow !== "return" && !destinationOf(instruction);
      const further = [
        ...successorsOf(line),
        ...(target ? [target] : []),
        ...(flow === "return" ? this.returnSites : []),
        ...(isIndirect ? lines.filter(({ isLabelled }) => isLabelled) : []),
      ];
      for (const other of further) reached.add(other);
    }
    return true;
  }
}
