import type { Span } from "../../source/source-file";
import { recoverable } from "../../syntax/c/problems";
import { bareSpan } from "../../syntax/c/token";
import type { FunctionDefinition, JumpTarget, Statement, Variable } from "../../syntax/c/tree";
import { isScalar } from "../../syntax/c/types";
import type { Register } from "../instruction";
import type { Func } from "../program";
import type { IntType } from "../value";
import { Builder, type Label } from "./builder";
import type { Part } from "./delays";
import type { Module } from "./module";

/** A scalar of a thread's local that conditions read. */
export interface Export {
  slot: number;
  variable: Variable;
  offset: number;
  type: IntType;
}

/** Where `break` or `continue` goes. */
export interface Exit {
  label: Label;
  lastLocal?: Variable;
}

export function isInRegister({ storage, addressUses, type }: Variable): boolean {
  return storage === "automatic" && addressUses === 0 && isScalar(type);
}

/** One function being lowered. */
export class Frame extends Builder {
  /** The latest automatic variable in scope. */
  lastLocal?: Variable;
  /** Whether any local so far has a `cleanup`. */
  hasCleanups = false;
  /** Of a function, as opposed to a condition. */
  body?: Statement;
  breakTo?: Exit;
  continueTo?: Exit;
  exports: Export[] = [];
  /** Of a variadic function: holds the address of the arguments for its `...`. */
  restArguments?: Register;
  /** Of `main`: what to call when it returns. */
  destructors: FunctionDefinition[] = [];
  /** A condition reads the final state, where orders mean nothing. */
  isCondition = false;
  /** The parts that only pass time, and are left out. */
  idle: ReadonlySet<Part> = new Set();
  readonly targets = new Map<JumpTarget, Label>();
  private readonly registers = new Map<Variable, Register>();
  private readonly registerNames = new Map<Register, string>();

  constructor(readonly module: Module) {
    super();
  }

  /** Holds the variable's value, or if it is in memory, its address. */
  registerOf(variable: Variable): Register {
    return this.registers.get(variable) ?? this.assignRegister(variable, this.variable());
  }

  assignRegister(variable: Variable, index: Register): Register {
    this.registers.set(variable, index);
    if (isInRegister(variable) && variable.name !== "")
      this.registerNames.set(index, variable.name);
    return index;
  }

  labelOf(target: JumpTarget): Label {
    const label = this.targets.get(target) ?? this.label();
    this.targets.set(target, label);
    return label;
  }

  refuse(message: string, span: Span): void {
    this.emit({ op: "unsupported", message }, span);
  }

  /** If `lower` meets something unsupported, the code refuses to run from there. */
  guarded(span: Span, lower: () => void): void {
    try {
      lower();
    } catch (error) {
      const { diagnostic } = recoverable(error);
      const isInside =
        diagnostic.span.file === span.file &&
        diagnostic.span.start >= span.start &&
        diagnostic.span.end <= span.end;
      if (diagnostic.code === "syntax") this.module.problems.add(diagnostic);
      this.refuse(diagnostic.message, bareSpan(isInside ? diagnostic.span : span));
    }
  }

  toFunction(name: string, span: Span, parameterCount = 0): Func {
    // The code that they were in has been dropped.
    for (const [{ refusal }, label] of this.targets) {
      if (this.isPlaced(label)) continue;
      this.place(label);
      this.refuse(
        refusal?.message ?? "this jumps into code that is not supported",
        refusal?.diagnostic.span ?? span,
      );
    }
    const { registerCount, registerNames } = this;
    return { name, span, parameterCount, registerCount, registerNames, code: this.finish() };
  }
}
