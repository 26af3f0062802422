import { Refusal } from "../../source/diagnostic";
import type { SourceFile, Span } from "../../source/source-file";
import { didYouMean } from "../../source/suggest";
import type { Annotation, Name } from "../../syntax/annotations/annotation";
import { type AssemblyFile, readAssembly } from "../../syntax/asm/file";
import { registerNamed } from "../../syntax/asm/registers";
import type { AsmLabel } from "../../syntax/asm/statement";
import { Problems } from "../../syntax/c/problems";
import { type Resolved, StandaloneConditions } from "../c/standalone";
import { constant } from "../instruction";
import {
  type Func,
  functionAddress,
  type FunctionId,
  type Global,
  type Loaded,
  type LoadOptions,
  type Program,
  type Thread,
} from "../program";
import { applySetting } from "../settings";
import { Emitter } from "./emitter";
import { instructionSetOf } from "./instruction-sets";
import { isLocalLabel } from "./layout";
import { Linker } from "./linker";
import { placeGlobals } from "./placement";
import type { Step } from "./routine";

const MARK_BYTES = 4;

export function loadAssembly(source: SourceFile, options: LoadOptions = {}): Loaded {
  const problems = new Problems();
  const program = problems.guard(source.span(0, 0), () => {
    const file = readAssembly(source, options);
    for (const diagnostic of file.diagnostics) problems.add(diagnostic);
    return file.diagnostics.length > 0 ? undefined : new AssemblyLoader(file, problems).load();
  });
  const diagnostics = problems.diagnostics.toSorted((a, b) => a.span.start - b.span.start);
  return diagnostics.length > 0 ? { diagnostics } : { program, diagnostics };
}

class AssemblyLoader {
  private readonly functions: Func[] = [];
  private readonly linker: Linker;
  private readonly c: StandaloneConditions;
  private readonly threads: Thread[] = [];
  /** For each thread that starts at a label, the registers that conditions name, by slot. */
  private readonly exported = new Map<string, string[]>();
  private readonly marks = new Set<string>();
  private globals: Global[] = [];

  constructor(
    private readonly file: AssemblyFile,
    private readonly problems: Problems,
  ) {
    this.c = new StandaloneConditions(
      this.functions,
      (name, member, span) => this.resolve(name, member, span),
      file.expand,
    );
    this.linker = new Linker(file, this.functions, {
      libraryFunction: (name, span) => this.c.libraryFunction(name, span),
      report: (diagnostic) => problems.add(diagnostic),
    });
  }

  private get layout(): Linker["symbols"]["layout"] {
    return this.linker.symbols.layout;
  }

  load(): Program {
    const { file, linker, layout, c } = this;
    const annotations = file.annotations.map(({ annotation }) => annotation);
    const entries = this.layOut();
    placeGlobals(this.globals, annotations, (name) => this.globalNamed(name));

    const init: FunctionId[] = [];
    const recovery: FunctionId[] = [];
    for (const annotation of annotations) {
      const label = entries.get(annotation);
      if (annotation.kind === "thread" && label) this.startThread(label, annotation.node);
      else if (annotation.kind === "inline thread") {
        const { name, statements, node } = annotation;
        this.addThread(name, c.statements(statements, name, this.threads.length), node);
      } else if (label) recovery.push(linker.startOf(label.name));
      else if ("statements" in annotation && annotation.statements) {
        const entry = c.statements(annotation.statements, {
          text: annotation.kind,
          span: annotation.keyword,
        });
        (annotation.kind === "init" ? init : recovery).push(entry);
      }
    }
    const main = layout.codeLabels.get("main");
    if (this.threads.length === 0 && main) this.startThread(main);
    for (const name of this.threads.length === 0 ? layout.codeLabels.keys() : []) {
      if (layout.functions.has(name) || layout.exported.has(name)) linker.bodyOf(name);
    }

    const program: Program = {
      source: file.source,
      language: "assembly",
      architecture: instructionSetOf(file.dialect.syntax).architecture,
      hasNarrowAddresses: file.dialect.wordBytes === 4,
      globals: [],
      functions: this.functions,
      init: this.sequence(init),
      threads: this.threads,
      recovery: this.sequence(recovery),
      observables: c.observables,
      claims: [],
      models: [],
    };
    for (const annotation of annotations)
      this.problems.attempt(() => this.applyAnnotation(program, annotation));
    linker.link();
    program.globals = linker.finish([...c.finish(), ...this.globals]);
    return program;
  }

  /** Gives the label that each `thread` or `recovery` annotation stands before. */
  private layOut(): Map<Annotation, AsmLabel> {
    const { file, layout } = this;
    const entries = new Map<Annotation, AsmLabel>();
    const inserted = new Map<number, Step[]>();
    const insert = (position: number, step: Step): void => {
      inserted.set(position, [...(inserted.get(position) ?? []), step]);
    };
    for (const { annotation, position } of file.annotations) {
      const { span } = annotation;
      if (annotation.kind === "mark") {
        const { text } = annotation.name;
        const { address } =
          layout.dataLabels.get(text) ?? layout.reserve(text, annotation.name.span, MARK_BYTES);
        this.marks.add(text);
        insert(position, { kind: "mark", span, address });
      } else if (
        annotation.kind === "thread" ||
        (annotation.kind === "recovery" && !annotation.statements)
      ) {
        const at = file.statements.findIndex(
          (next, index) =>
            index >= position &&
            (next.kind === "instruction" || (next.kind === "label" && !isLocalLabel(next.name))),
        );
        const label = file.statements[at];
        if (label?.kind !== "label") throw missingLabel(annotation);
        entries.set(annotation, label);
        // A snippet needs no `ret`: the code before another thread does not run on into it.
        insert(at, { kind: "end", span: file.statements[at - 1]?.span ?? span });
      }
    }
    layout.build((position) => inserted.get(position) ?? []);
    for (const [annotation, { name }] of entries) {
      if (!layout.codeLabels.has(name)) throw missingLabel(annotation);
    }
    const sections = [...layout.data.values()].filter(({ section }) => section.kind !== "thread");
    this.globals = sections.flatMap((section) => section.toGlobals());
    for (const global of this.globals) global.ghost = this.marks.has(global.name);
    return entries;
  }

  private startThread({ name, span }: AsmLabel, node?: number): void {
    const exported: string[] = [];
    this.addThread({ text: name, span }, this.linker.startOf(name, exported), node);
    this.exported.set(name, exported);
  }

  private addThread({ text: name, span }: Name, entry: FunctionId, node?: number): void {
    if (this.threads.some((thread) => thread.name === name)) {
      throw new Refusal("syntax", `there is already a thread \`${name}\``, span);
    }
    if (this.layout.dataLabels.has(name)) {
      throw new Refusal("syntax", `\`${name}\` names both a thread and a global`, span);
    }
    this.threads.push({ name, span, entry, node });
  }

  private applyAnnotation(program: Program, annotation: Annotation): void {
    if (annotation.kind === "observe") {
      for (const item of annotation.items) this.c.observe(item);
    } else if ("condition" in annotation) {
      const { kind, condition } = annotation;
      program.claims.push({
        kind,
        span: condition.span,
        condition: this.c.condition(condition, kind === "after crash"),
      });
    } else applySetting(program, annotation);
  }

  /** One function that calls each in turn. */
  private sequence(ids: readonly FunctionId[]): FunctionId | undefined {
    if (ids.length <= 1) return ids.at(0);
    const { name, span } = this.functions[ids[0]];
    const m = new Emitter(span);
    for (const id of ids)
      m.emit({ op: "call", callee: constant(functionAddress(id)), args: [], results: [] });
    return this.functions.push(m.finish(name, span)) - 1;
  }

  private findGlobal(name: string): Global | undefined {
    const address = this.layout.dataLabels.get(this.linker.symbols.aliased(name))?.address;
    return this.globals.find((global) => global.address === address);
  }

  private globalNamed({ text, span }: Name): Global {
    const global = this.findGlobal(text);
    if (global) return global;
    throw new Refusal(
      "syntax",
      `there is no global \`${text}\`${didYouMean(text, this.layout.dataLabels.keys())}`,
      span,
    );
  }

  private resolve(name: string, member: string | undefined, span: Span): Resolved | undefined {
    const slots = this.exported.get(name);
    if (slots && member !== undefined) {
      const register = registerNamed(member, this.file.dialect);
      if (!register) throw new Refusal("syntax", `\`${member}\` is not a register`, span);
      if (register.kind)
        throw new Refusal("unsupported", `a condition cannot name \`${member}\``, span);
      if (!slots.includes(register.name)) slots.push(register.name);
      const thread = this.threads.findIndex((candidate) => candidate.name === name);
      const shape = { kind: "scalar", bytes: register.bytes, signed: true } as const;
      return { kind: "local", thread, slot: slots.indexOf(register.name), shape };
    }
    // clang names the static `count` of `f` as `f.count`.
    const global = this.findGlobal(member === undefined ? name : `${name}.${member}`);
    if (global) return { kind: "global", address: global.address, shape: global.shape };
    if (member === undefined && this.layout.codeLabels.has(name)) {
      return { kind: "function", id: this.linker.entryFromC(name, span) };
    }
    if (member !== undefined || !this.layout.equates.has(name)) return undefined;
    const value = this.linker.symbols.valueOf(name, span);
    if (![...this.layout.data.values()].some((section) => section.holds(Number(value)))) {
      return { kind: "constant", value };
    }
    throw new Refusal(
      "unsupported",
      `\`${name}\` is an address with no \`.size\`, so it is no global`,
      span,
    );
  }
}

function missingLabel({ kind, span }: Annotation): Refusal {
  return new Refusal("syntax", `\`${kind}\` must stand just before the label of some code`, span);
}
