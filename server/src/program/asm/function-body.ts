import { type Diagnostic, Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { type Dialect, type Expression, isX86 } from "../../syntax/asm/statement";
import type { LibraryFunction } from "../c/standalone";
import { constant, type Operand } from "../instruction";
import { functionAddress, type FunctionId } from "../program";
import type { Value } from "../value";
import { conventionOf, isRuntimeFunction, lowerRuntimeCall } from "./calling";
import type { Input, Label } from "./emitter";
import { operandOf } from "./emitter";
import { isLocalLabel } from "./layout";
import type { Flag } from "./machine";
import { Routine, type Step } from "./routine";
import type { SymbolTable } from "./symbols";

/** Holds the address that the function must return to; 0 at the top of a thread. */
export const CALLER = "return address";

/** What the functions of one file share. */
export interface Linkage {
  dialect: Dialect;
  symbols: SymbolTable;
  /** Every call passes all of these, and gets them all back. */
  registers: readonly string[];
  flags: ReadonlySet<Flag>;
  bodyOf(name: string): FunctionId;
  libraryFunction(name: string, span: Span): LibraryFunction | undefined;
  report(diagnostic: Diagnostic): void;
}

/** A routine of an assembly file, whose calls are real ones. */
export class FunctionBody extends Routine {
  private readonly tailCalls: { label: Label; name: string; span: Span }[] = [];

  constructor(
    private readonly linkage: Linkage,
    private readonly name: string,
    span: Span,
  ) {
    super(linkage.symbols.layout.code, linkage.symbols, linkage.dialect, linkage.flags, span);
    for (const register of [...linkage.registers, CALLER]) this.machine.registerOf(register);
  }

  /** Lowers all but the prologue and what comes at `exit`. */
  lower(): void {
    const m = this.machine;
    const entry = this.code.labels.get(this.name);
    if (entry === undefined) m.jump(this.tailCall(this.name, m.span));
    else m.jump(this.reach(entry));
    this.lowerReached();
    for (const { label, name, span } of this.tailCalls) {
      m.beginChunk(this.lastRank, span);
      m.place(label);
      this.guarded(() => {
        this.invoke(name, m.get(CALLER), span);
        if (m.fallsThrough) m.jump(this.exit);
      });
    }
  }

  /** What is not modelled refuses the file only if a thread gets there. */
  private guarded(lower: () => void): void {
    const m = this.machine;
    try {
      lower();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.diagnostic.code === "syntax") this.linkage.report(error.diagnostic);
      m.clearChunk();
      m.emit({ op: "unsupported", message: error.message });
    }
  }

  protected override lowerStep(step: Step): void {
    if (step.kind === "end") this.dropReturnAddress();
    this.guarded(() => super.lowerStep(step));
  }

  protected override valueOf(name: string, span: Span): Value {
    return this.symbols.valueOf(name, span);
  }

  /** `Linker.finish` says which global. */
  override threadPointer(): Operand {
    if (!this.linkage.symbols.hasThreadLocals) return super.threadPointer();
    return this.machine.compute((to) => ({ op: "threadLocal", to, global: 0 }));
  }

  override initialize(values: ReadonlyMap<string, Operand>): void {
    super.initialize(values);
    const { dialect, symbols } = this.linkage;
    if (dialect.syntax === "riscv" && symbols.hasThreadLocals)
      this.machine.set("x4", this.threadPointer());
  }

  private nameOf(target: Expression): string | undefined {
    const symbol = target.kind === "relocation" && target.name === "plt" ? target.operand : target;
    return symbol.kind === "symbol" && symbol.name !== "."
      ? this.linkage.symbols.aliased(symbol.name)
      : undefined;
  }

  private tailCall(name: string, span: Span): Label {
    const label = this.machine.label();
    this.tailCalls.push({ label, name, span });
    return label;
  }

  private labelNamed(name: string, span: Span): Label {
    const { functions, owners } = this.linkage.symbols.layout;
    const index = this.code.labels.get(name);
    const isOtherFunction = functions.has(name) && owners.get(name) === name && name !== this.name;
    if (index !== undefined && !isOtherFunction) return this.reach(index);
    if (index === undefined && isLocalLabel(name))
      throw this.linkage.symbols.undefinedSymbol(name, span);
    return this.tailCall(name, this.machine.span);
  }

  override labelOf(target: Expression, span: Span): Label {
    const name = this.nameOf(target);
    return name === undefined ? super.labelOf(target, span) : this.labelNamed(name, span);
  }

  override jumpTo(address: Operand): void {
    const m = this.machine;
    const { addressTaken, layout } = this.linkage.symbols;
    for (const [name, value] of [...addressTaken]) {
      if (isLocalLabel(name) && layout.owners.get(name) !== layout.owners.get(this.name)) continue;
      m.jumpIf(m.binary("eq", address, value, m.word), this.labelNamed(name, m.span));
    }
    m.emit({ op: "unsupported", message: "this jump leads to no label whose address is taken" });
  }

  override call(target: Expression | Operand, span: Span): void {
    const m = this.machine;
    if ("kind" in target) {
      const name = this.nameOf(target);
      if (name === undefined)
        throw new Refusal("unsupported", "this call does not lead to a label", span);
      return this.invoke(name, this.returnAddress, span);
    }
    const done = m.label();
    for (const [name, value] of [...this.linkage.symbols.addressTaken]) {
      if (isLocalLabel(name)) continue;
      m.when(m.binary("eq", target, value, m.word), () => {
        this.invoke(name, this.returnAddress, span);
        m.jump(done);
      });
    }
    m.emit({ op: "unsupported", message: "this call leads to no function whose address is taken" });
    m.place(done);
  }

  override return(address: Operand): void {
    const m = this.machine;
    m.jumpIf(m.binary("eq", address, m.get(CALLER), m.word), this.exit);
    const message = "this returns to somewhere other than its caller; is the stack balanced?";
    m.emit({ op: "unsupported", message });
  }

  private dropReturnAddress(): void {
    const m = this.machine;
    if (isX86(m.dialect.syntax)) m.set("rsp", m.offset(m.get("rsp"), m.word.bytes));
  }

  private invoke(name: string, returnAddress: Input, span: Span): void {
    const m = this.machine;
    const { linkage } = this;
    if (this.code.labels.has(name)) {
      const callee = constant(functionAddress(linkage.bodyOf(name)));
      const args = [
        ...linkage.registers.map((register) => m.get(register)),
        operandOf(returnAddress),
      ];
      m.emit({
        op: "call",
        callee,
        args,
        results: linkage.registers.map((register) => m.registerOf(register)),
      });
      return;
    }
    this.dropReturnAddress();
    if (isRuntimeFunction(name)) return lowerRuntimeCall(m, name);
    const target = linkage.libraryFunction(name, span);
    if (!target) throw linkage.symbols.undefinedSymbol(name, span);
    const convention = conventionOf(m.dialect, span);
    const args = target.parameters.map((type, index) =>
      m.convert(m.get(convention.args[index]), type),
    );
    const results = target.returnsValue ? [m.registerOf(convention.result)] : [];
    m.emit({ op: "call", callee: target.callee, args, results });
  }
}
