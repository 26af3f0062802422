import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { registerNamed } from "../../syntax/asm/registers";
import { type Dialect, isX86 } from "../../syntax/asm/statement";
import { X86_REGISTERS } from "../../syntax/asm/x86";
import type { AsmThread } from "../../syntax/litmus/test";
import { PROLOGUE } from "../asm/emitter";
import type { Symbols } from "../asm/evaluate";
import { addressOfStep, type Code, CODE_START, codeOf, Routine, withFlags } from "../asm/routine";
import { constant } from "../instruction";
import type { Func } from "../program";
import type { Value } from "../value";
import type { SharedMemory } from "./memory";
import { compareNames, type Threads } from "./threads";

const CODE_BYTES_PER_THREAD = 0x10_0000;

export class AsmThreads implements Threads {
  private readonly threads = new Map<number, { code: Code; span: Span }>();
  private readonly symbols: Symbols;

  constructor(
    threads: readonly AsmThread[],
    private readonly dialect: Dialect,
    memory: SharedMemory,
  ) {
    threads.forEach(({ number, statements, span }, index) => {
      const code = codeOf(statements, CODE_START + index * CODE_BYTES_PER_THREAD, span);
      this.threads.set(number, { code, span });
    });
    this.symbols = {
      valueOf(name, span) {
        // Only x86 names locations in its code; elsewhere a stray name is a mistyped register.
        if (isX86(dialect.syntax) || memory.has(name)) return memory.addressOf({ name, span });
        throw new Refusal("syntax", `\`${name}\` is not a register, a label or a location`, span);
      },
    };
  }

  canonical(_thread: number, spelling: string, span: Span): string {
    const bare = isX86(this.dialect.syntax) ? spelling.replace("%", "") : spelling;
    const register = registerNamed(bare, this.dialect);
    if (!register && spelling.startsWith("%")) return spelling;
    if (register && (register.kind ?? "zero") === "zero") return register.name;
    if (register || /^([ZSC]F|NZCV|PSTATE.*|\w+_EL\d|V\d+)$/i.test(spelling)) {
      throw new Refusal("unsupported", `\`${spelling}\` cannot be set or observed`, span);
    }
    throw new Refusal("syntax", `\`${spelling}\` is not a register`, span);
  }

  print(name: string): string {
    const { syntax } = this.dialect;
    if (name.startsWith("%")) return name;
    if (syntax === "intel") return `E${name.slice(1).toUpperCase()}`;
    return syntax === "aarch64" ? name.toUpperCase() : name;
  }

  compare(a: string, b: string): number {
    const rank = (name: string): number => {
      if (name === "xzr") return -1;
      const index = isX86(this.dialect.syntax)
        ? X86_REGISTERS.indexOf(name)
        : Number(name.slice(1));
      return index >= 0 ? index : Number.MAX_SAFE_INTEGER;
    };
    return rank(a) - rank(b) || compareNames(a, b);
  }

  typeOf(): undefined {
    return undefined;
  }

  labelAddress(thread: number, name: string): number | undefined {
    const code = this.threads.get(thread)?.code;
    const index = code?.labels.get(name);
    return code && index !== undefined ? addressOfStep(code, index) : undefined;
  }

  lower(thread: number, initial: ReadonlyMap<string, Value>, exported: readonly string[]): Func {
    const { code, span } = this.threads.get(thread)!;
    const routine = withFlags((flags) => {
      const attempt = new Routine(code, this.symbols, this.dialect, flags, span);
      attempt.lowerAll();
      return attempt;
    });
    const m = routine.machine;
    m.beginChunk(routine.lastRank, span);
    m.place(routine.exit);
    exported.forEach((name, slot) => {
      const value = m.named.has(name) ? m.get(name) : constant(initial.get(name) ?? 0);
      m.emit({ op: "export", slot, value });
    });
    m.beginChunk(PROLOGUE, span);
    const values = new Map([...initial].map(([name, value]) => [name, constant(value)]));
    // To a test, RISC-V's stack pointer is a register like any other.
    if (this.dialect.syntax === "riscv") values.set("x2", values.get("x2") ?? constant(0));
    routine.initialize(values);
    return m.finish(`P${thread}`, span);
  }
}
