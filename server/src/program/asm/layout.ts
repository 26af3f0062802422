import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { expressionOf } from "../../syntax/asm/expression";
import type { AssemblyFile } from "../../syntax/asm/file";
import {
  type AsmLabel,
  type Directive,
  type Expression,
  isX86,
  type Statement,
} from "../../syntax/asm/statement";
import { CACHE_LINE_BYTES, GLOBALS_START } from "../program";
import { type DataLabel, DataSection, type Evaluate, isData, SECTION_BYTES } from "./data";
import { type Code, CODE_START, definedTwice, type Step } from "./routine";
import { type Section, sectionsOf } from "./sections";

/** Below this lie the globals of the C in annotations and headers. */
const DATA_START = GLOBALS_START + 0x1000_0000;

/** Those that say nothing about what the code does. */
const IGNORED =
  /^\.(cfi_\w+|seh_\w+|file|loc|ident|local|weak|hidden|protected|internal|extern|arch|arch_extension|cpu|option|attribute|\w+_attribute|addrsig(_sym)?|(intel|att)_syntax|code(32|64)|variant_(pcs|cc)|symver|ltorg|pool|end|func|endfunc|version)$/;

export interface Equate {
  expression: Expression;
  span: Span;
  /** The value of `.` in it. */
  here: number;
}

export function isLocalLabel(name: string): boolean {
  return name.startsWith(".") || name.includes("#");
}

/** Sorts a file's statements into code and data, as an assembler does. */
export class Layout {
  readonly code: Code = { steps: [], labels: new Map(), address: CODE_START };
  readonly codeLabels = new Map<string, AsmLabel>();
  readonly dataLabels = new Map<string, DataLabel>();
  readonly equates = new Map<string, Equate>();
  readonly data = new Map<string, DataSection>();
  /** Those that `.type` declares to be functions, and those that `.globl` exports. */
  readonly functions = new Set<string>();
  readonly exported = new Set<string>();
  /** For each code label, the function in whose text it stands. */
  readonly owners = new Map<string, string>();
  private readonly codeSections = new Map<string, { steps: Step[]; labels: Map<string, number> }>();
  private readonly sizes: { directive: Directive; here: number }[] = [];
  private owner = "";
  private spreadsObjects = false;

  constructor(
    private readonly file: AssemblyFile,
    private readonly evaluate: Evaluate,
  ) {}

  /** `inserted` gives the steps that annotations put before a statement. */
  build(inserted: (position: number) => Step[]): void {
    const { statements, source } = this.file;
    const sections = sectionsOf(statements);
    const isCode = findCode(statements, sections);
    this.spreadsObjects = objectsAreIndependent(statements);
    let lastCode: Section = { name: ".text", kind: "code" };
    statements.forEach((statement, index) => {
      const section = sections[index];
      if (section && isCode[index]) lastCode = section;
      this.stepsIn(lastCode).steps.push(...inserted(index));
      if (!section || section.kind === "ignored") return;
      if (statement.kind === "instruction") this.stepsIn(section).steps.push(statement);
      else if (statement.kind === "label") this.label(statement, section, isCode[index]);
      else this.directive(statement, section, isCode[index]);
    });
    this.stepsIn(lastCode).steps.push(...inserted(statements.length));
    for (const { steps, labels } of this.codeSections.values()) {
      for (const [name, index] of labels)
        this.code.labels.set(name, this.code.steps.length + index);
      for (const step of steps) this.code.steps.push(step);
      this.code.steps.push({ kind: "end", span: steps.at(-1)?.span ?? source.span(0, 0) });
    }
    this.applySizes();
  }

  private stepsIn({ name }: Section): { steps: Step[]; labels: Map<string, number> } {
    const section = this.codeSections.get(name) ?? { steps: [], labels: new Map<string, number>() };
    this.codeSections.set(name, section);
    return section;
  }

  private dataIn(section: Section): DataSection {
    const name = section.kind === "code" ? ".text" : section.name;
    const start = DATA_START + this.data.size * 2 * SECTION_BYTES;
    const data =
      this.data.get(name) ??
      new DataSection(section, start, this.file.dialect.syntax, this.evaluate);
    this.data.set(name, data);
    return data;
  }

  isDefined(name: string): boolean {
    return this.codeLabels.has(name) || this.dataLabels.has(name) || this.equates.has(name);
  }

  private label(label: AsmLabel, section: Section, isCode: boolean): void {
    const { name, span } = label;
    if (!isCode) return void this.dataLabel(name, span, section);
    if (this.isDefined(name)) throw definedTwice(name, span);
    const { steps, labels } = this.stepsIn(section);
    labels.set(name, steps.length);
    this.codeLabels.set(name, label);
    if (this.functions.has(name)) this.owner = name.replace(/\.cold(\.\d+)?$/, "");
    this.owners.set(name, this.owner);
  }

  private dataLabel(name: string, span: Span, section: Section): DataLabel {
    if (this.isDefined(name)) throw definedTwice(name, span);
    const data = this.dataIn(section);
    if (this.spreadsObjects && !isLocalLabel(name)) data.align(CACHE_LINE_BYTES, span);
    const label = { name, span, address: data.here };
    data.labels.push(label);
    this.dataLabels.set(name, label);
    return label;
  }

  /** A zeroed object apart from the file's own sections, as `.comm` makes. */
  reserve(name: string, span: Span, bytes: number, alignment = bytes): DataLabel {
    const section: Section = { name: "common", kind: "data" };
    this.dataIn(section).align(alignment, span);
    const label = this.dataLabel(name, span, section);
    this.dataIn(section).append(1, bytes, undefined, span);
    return label;
  }

  private directive(directive: Directive, section: Section, isCode: boolean): void {
    const { name, args, span } = directive;
    const { syntax } = this.file.dialect;
    const data = this.dataIn(section);
    const symbol = args.at(0)?.at(0)?.text ?? "";
    if (isData(name)) {
      if (!isCode) data.add(directive);
      if (!isCode && section.kind !== "code") return;
      const refusal = new Refusal(
        "unsupported",
        `\`${name}\` as code is not modelled; write the instruction by name`,
        span,
      );
      this.stepsIn(section).steps.push({ kind: "refused", span, refusal });
    } else if (/^\.(p2|b)?align$/.test(name)) {
      const amount = data.number(args[0], span);
      const countsBytes = name === ".balign" || (name === ".align" && isX86(syntax));
      data.align(countsBytes ? amount : 2 ** amount, span);
    } else if (/^\.(set|equ|equiv)$/.test(name)) {
      if (this.isDefined(symbol)) {
        throw new Refusal("unsupported", `\`${symbol}\` is given a value twice`, span);
      }
      this.equates.set(symbol, {
        expression: expressionOf(args[1] ?? [], syntax, span),
        span,
        here: data.here,
      });
    } else if (name === ".comm" || name === ".lcomm") {
      this.reserve(
        symbol,
        args.at(0)?.at(0)?.span ?? span,
        data.number(args[1], span),
        args[2] ? data.number(args[2], span) : 16,
      );
    } else if (name === ".type") {
      if (/func/i.test(args.flat().at(-1)?.text ?? "") && args.flat().length > 1)
        this.functions.add(symbol);
    } else if (name === ".globl" || name === ".global") {
      for (const { text } of args.flat()) this.exported.add(text);
    } else if (name === ".size") {
      if (!this.codeLabels.has(symbol) && !this.functions.has(symbol))
        this.sizes.push({ directive, here: data.here });
    } else if (!IGNORED.test(name)) {
      throw new Refusal("unsupported", `the directive \`${name}\` is not supported`, span);
    }
  }

  /** clang may merge small objects into one, and define each as an offset into that. */
  private mergedLabel(name: string): DataLabel | undefined {
    const equate = this.equates.get(name);
    if (!equate) return undefined;
    const address = Number(this.evaluate(equate.expression, equate.span, equate.here));
    const data = [...this.data.values()].find((section) => section.holds(address));
    if (!data) return undefined;
    const label = { name, span: equate.span, address };
    data.labels = [...data.labels.filter((other) => !other.name.startsWith(".L_Merged")), label];
    this.dataLabels.set(name, label);
    return label;
  }

  /** gcc gives an object's size before its label, so this waits for all of them. */
  private applySizes(): void {
    for (const { directive, here } of this.sizes) {
      const { args, span } = directive;
      const name = args.at(0)?.at(0)?.text ?? "";
      const label = this.dataLabels.get(name) ?? this.mergedLabel(name);
      if (label)
        label.bytes = Number(
          this.evaluate(expressionOf(args[1] ?? [], this.file.dialect.syntax, span), span, here),
        );
    }
  }
}

/**
 * A compiler reaches one object from another only through an anchor. Without any, each can really
 * start a line, so that code which rounds an address down to flush it finds the right one.
 */
function objectsAreIndependent(statements: readonly Statement[]): boolean {
  const directives = statements.filter((statement) => statement.kind === "directive");
  const hasAnchor = ({ args }: Directive): boolean =>
    args.flat().some(({ text }) => /^\.L(ANCHOR|_Merged)/.test(text));
  return directives.some(({ name }) => name === ".ident") && !directives.some(hasAnchor);
}

/**
 * Whether each statement is part of the code. Short snippets mix the two in one section, so a
 * label is what the next thing that takes room is, and bytes just before an instruction are code.
 */
function findCode(
  statements: readonly Statement[],
  sections: readonly (Section | undefined)[],
): boolean[] {
  const isCode = statements.map(() => false);
  let coming: "code" | "data" | undefined;
  let labelBetween = false;
  for (let index = statements.length - 1; index >= 0; index--) {
    const statement = statements[index];
    const inText = sections[index]?.kind === "code";
    if (!sections[index]) coming = undefined;
    else if (statement.kind === "instruction") [coming, labelBetween] = ["code", false];
    else if (statement.kind === "label") labelBetween = true;
    else if (!isData(statement.name)) continue;
    else {
      const isInstruction: boolean =
        statement.name.startsWith(".ins") || (inText && coming === "code" && !labelBetween);
      [coming, labelBetween] = [isInstruction ? "code" : "data", false];
    }
    isCode[index] = coming === undefined ? inText : coming === "code";
  }
  return isCode;
}
