import type { Diagnostic } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import type { AssemblyFile } from "../../syntax/asm/file";
import type { Dialect } from "../../syntax/asm/statement";
import type { LibraryFunction } from "../c/standalone";
import { constant, type Operand, register } from "../instruction";
import { type Func, functionAddress, type FunctionId, type Global } from "../program";
import { ARGUMENT_COUNT, conventionOf, isRuntimeFunction } from "./calling";
import { Emitter, PROLOGUE } from "./emitter";
import { CALLER, FunctionBody, type Linkage } from "./function-body";
import type { Flag } from "./machine";
import { SymbolTable } from "./symbols";

/** One way into a label's code; each is a function of its own. */
type Entry =
  /** From assembly, with the caller's registers. */
  | { kind: "body" }
  /** From C, with arguments, on a stack of its own. */
  | { kind: "from C" }
  /** At the start of a thread or of recovery. `exported` lists registers by slot. */
  | { kind: "start"; exported: readonly string[] };

export interface LinkerHost {
  libraryFunction: (name: string, span: Span) => LibraryFunction | undefined;
  report: (diagnostic: Diagnostic) => void;
}

/** Turns the labels of a file into functions. */
export class Linker implements Linkage {
  readonly dialect: Dialect;
  readonly symbols: SymbolTable;
  registers: readonly string[] = [];
  flags: ReadonlySet<Flag> = new Set();
  readonly libraryFunction: LinkerHost["libraryFunction"];
  readonly report: LinkerHost["report"];
  private readonly entries = new Map<
    string,
    Entry & { id: FunctionId; name: string; span: Span }
  >();

  constructor(
    file: AssemblyFile,
    private readonly functions: Func[],
    host: LinkerHost,
  ) {
    this.dialect = file.dialect;
    this.libraryFunction = host.libraryFunction;
    this.report = host.report;
    this.symbols = new SymbolTable(file, (name, span) => {
      const exists =
        this.symbols.layout.codeLabels.has(name) ||
        isRuntimeFunction(name) ||
        this.libraryFunction(name, span);
      return exists ? functionAddress(this.entryFromC(name, span)) : undefined;
    });
  }

  private idOf(name: string, entry: Entry, use?: Span): FunctionId {
    const key = `${entry.kind} ${name}`;
    const known = this.entries.get(key);
    if (known && entry.kind !== "start") return known.id;
    const span = this.symbols.layout.codeLabels.get(name)?.span ?? use;
    if (!span) throw new Error(`no label ${name}`);
    const id = this.functions.push(new Emitter(span).finish(name, span)) - 1;
    this.entries.set(known ? `${key} ${id}` : key, { ...entry, id, name, span });
    return id;
  }

  bodyOf(name: string): FunctionId {
    return this.idOf(name, { kind: "body" });
  }

  entryFromC(name: string, span: Span): FunctionId {
    return this.idOf(name, { kind: "from C" }, span);
  }

  /** `exported` may grow until `link` is called. */
  startOf(name: string, exported: readonly string[] = []): FunctionId {
    return this.idOf(name, { kind: "start", exported });
  }

  /** A function depends on the registers, flags and addresses that the others use, so this repeats until those are all known. */
  link(): void {
    const knowledge = (): number =>
      this.registers.length + this.flags.size + this.symbols.addressTaken.size;
    for (let before = -1; before !== knowledge();) {
      before = knowledge();
      const registers = new Set(this.registers);
      const flags = new Set(this.flags);
      for (const entry of this.entries.values()) {
        const body = new FunctionBody(this, entry.name, entry.span);
        this.functions[entry.id] = this.lower(body, entry, entry.name, entry.span);
        for (const name of body.machine.named.keys()) if (name !== CALLER) registers.add(name);
        for (const flag of body.machine.flagsRead) flags.add(flag);
      }
      this.registers = [...registers];
      this.flags = flags;
    }
  }

  private lower(body: FunctionBody, entry: Entry, name: string, span: Span): Func {
    const m = body.machine;
    body.lower();
    m.beginChunk(body.lastRank + 1, span);
    m.place(body.exit);
    if (entry.kind === "body") {
      m.emit({ op: "return", values: this.registers.map((register) => m.get(register)) });
      return m.finish(name, span, this.registers.length + 1);
    }
    if (entry.kind === "start") {
      entry.exported.forEach((register, slot) =>
        m.emit({ op: "export", slot, value: m.get(register) }),
      );
      m.beginChunk(PROLOGUE, span);
      body.initialize(new Map());
      return m.finish(name, span);
    }
    const { args, result } = conventionOf(this.dialect, span);
    m.emit({ op: "return", values: [m.get(result)] });
    m.beginChunk(PROLOGUE, span);
    for (const arg of args) m.registerOf(arg);
    // The arguments arrive in the first registers, which are about to get other meanings.
    const given = args.map((arg, index): [string, Operand] => [arg, m.copy(register(index))]);
    body.initialize(new Map(given));
    return m.finish(name, span, ARGUMENT_COUNT);
  }

  /** Call it once all C is lowered too. Gives the program's globals: `others`, and its own. */
  finish(others: readonly Global[]): Global[] {
    this.padCallsFromC();
    const globals = [...others, ...this.symbols.table(), ...this.symbols.threadBlock()];
    for (const { id } of this.entries.values()) {
      for (const instruction of this.functions[id].code) {
        if (instruction.op === "threadLocal") instruction.global = globals.length - 1;
      }
    }
    return globals;
  }

  /** C does not know how many arguments a label takes, so it passes zeros for the rest. */
  private padCallsFromC(): void {
    const ours = new Set([...this.entries.values()].map(({ id }) => id));
    const fromC = new Set(
      [...this.entries.values()].flatMap(({ kind, id }) =>
        kind === "from C" ? [functionAddress(id)] : [],
      ),
    );
    this.functions.forEach(({ code }, id) => {
      for (const instruction of ours.has(id) ? [] : code) {
        if (instruction.op !== "call" && instruction.op !== "spawn") continue;
        const { callee, args } = instruction;
        if ("constant" in callee && !fromC.has(Number(callee.constant))) continue;
        while (args.length < ARGUMENT_COUNT) args.push(constant(0));
      }
    });
  }
}
