// The quick fixes of `not-replayable`. Each gives some step a new label.
import { findNotReplayable } from "../checks/memento";
import { primitiveOf } from "../checks/memento/primitives";
import type { Violation } from "../checks/memento/violation";
import type { Finding, Fix } from "../checks/result";
import type { Subject } from "../checks/subject";
import type { Edit } from "../source/edit";
import { textOf, type SourceFile } from "../source/source-file";
import { tokenize } from "../syntax/c/lexer";
import type { Expression, ExpressionOf, Variable } from "../syntax/c/tree";
import { typeName, unqualified, type RecordInfo, type Type } from "../syntax/c/types";
import { reachableNodes, walk, type Node } from "../syntax/c/walk";
import { insertStatements } from "./c/insert";
import { Outline, type Point } from "./c/outline";
import { pcasAddresses, toPloads } from "./memento-loads";
import {
  indentationAt,
  indentationUnit,
  insertion,
  joinEdits,
  linesAfter,
  restOfLine,
} from "./text";
import { reread } from "./verify";

/** Each fix costs a reading of the file. Once these are spent, the rest get none. */
const MILLISECONDS = 3000;

type Remedy = NonNullable<Violation["remedy"]>;

/** A fix, but for the declaration of its label. */
interface Plan {
  title: string;
  labelType: string;
  edits: Edit[];
  statements?: Map<Point, string[]>;
}

function recordOf({ type }: Variable): RecordInfo | undefined {
  return type.kind === "pointer" && type.target.kind === "record" ? type.target.record : undefined;
}

function freshName(remedy: Remedy, record: RecordInfo): string {
  let stem = remedy.kind === "pcas" ? "cas" : "read";
  if (remedy.kind === "checkpoint") stem = remedy.variable.name;
  if (remedy.kind === "relabel")
    stem = /->\s*(\w+?)\d*$/.exec(textOf(remedy.label.span))?.[1] ?? "step";
  const taken = new Set(record.layout?.fields.map(({ name }) => name));
  let name = stem;
  for (let count = 2; taken.has(name); count++) name = `${stem}${count}`;
  return name;
}

const NOTHING_MORE = /^\s*(\/\/.*)?$/;

function declareFirstField(source: SourceFile, record: RecordInfo, text: string): Edit | undefined {
  const opening = new RegExp(`\\bstruct\\s+${record.tag}\\s*\\{`).exec(source.text);
  if (!opening) return undefined;
  const end = opening.index + opening[0].length;
  if (!NOTHING_MORE.test(restOfLine(source, end))) return insertion(source, end, ` ${text} `);
  return linesAfter(source, end, [indentationAt(source, end) + indentationUnit(source) + text]);
}

function declareField(source: SourceFile, record: RecordInfo, text: string): Edit | undefined {
  const last = record.layout?.fields.at(-1)?.span;
  if (!last) return declareFirstField(source, record, text);
  if (last.file !== source) return undefined;
  const end = tokenize(source.span(last.end, source.text.length)).find((t) => t.text === ";")?.end;
  if (end === undefined) return undefined;
  if (!NOTHING_MORE.test(restOfLine(source, end))) return insertion(source, end, ` ${text}`);
  return linesAfter(source, end, [indentationAt(source, last.start) + text]);
}

class Fixer {
  private readonly outline: Outline;
  private readonly source: SourceFile;
  /** The file's `memento` functions, and all that they call. */
  private readonly code: Node[];

  constructor(
    private readonly subject: Subject,
    private readonly all: readonly Violation[],
  ) {
    this.outline = new Outline(subject.program.unit!);
    this.source = subject.program.source;
    this.code = [...this.outline.unit.mementos.keys()]
      .flatMap(({ definition }) => (definition ? reachableNodes(definition()) : []))
      .filter(({ span }) => span.file === this.source);
  }

  fixFor(remedy: Remedy): Fix | undefined {
    const record = recordOf(remedy.memento);
    if (!record) return undefined;
    const name = freshName(remedy, record);
    const plan = this.plan(remedy, `&${remedy.memento.name}->${name}`);
    const field = plan && declareField(this.source, record, `${plan.labelType} ${name};`);
    if (!field) return undefined;
    const inserted = insertStatements(this.outline, plan.statements ?? new Map(), ["memento.h"]);
    const edits = joinEdits([...inserted, field, ...plan.edits]);
    return this.mends(edits) ? { title: plan.title, edits } : undefined;
  }

  private plan(remedy: Remedy, label: string): Plan | undefined {
    switch (remedy.kind) {
      case "wrap":
        return this.wrap(remedy.expression, label);
      case "pcas":
        return this.toPcas(remedy.expression as ExpressionOf<"intrinsic">, label);
      case "relabel": {
        const labelType = this.labelTypeOf(remedy.step);
        if (!labelType || remedy.label.span.fromMacro) return undefined;
        const edits = [{ span: remedy.label.span, newText: label }];
        return { title: `Add a fresh label, ${label}`, labelType, edits };
      }
      case "checkpoint": {
        const { name, type } = remedy.variable;
        const point = this.outline.locate(remedy.loop.header)?.children.at(0)?.entries[0].point;
        if (!point) return undefined;
        return {
          title: `Checkpoint ${name} at the loop head`,
          labelType: this.checkpointOf(type),
          edits: [],
          statements: new Map([[point, [`${name} = chkpt(${name}, ${label});`]]]),
        };
      }
    }
  }

  private wrap(expression: Expression, label: string): Plan | undefined {
    const { span, type } = expression;
    const macro = primitiveOf(expression)?.name;
    const isWritten = macro ? textOf(span).startsWith(macro) : !span.fromMacro;
    if (!isWritten || type.kind === "void") return undefined;
    const inside: Node[] = [];
    walk(expression, (node) => node.span.file === this.source && inside.push(node));
    return {
      title: `Wrap ${textOf(span).replace(/\s+/g, " ")} in chkpt`,
      labelType: this.checkpointOf(type),
      edits: [
        insertion(this.source, span.start, "chkpt("),
        ...toPloads(inside, pcasAddresses(this.code)),
        insertion(this.source, span.end, `, ${label})`),
      ],
    };
  }

  private toPcas(
    { span, args, written }: ExpressionOf<"intrinsic">,
    label: string,
  ): Plan | undefined {
    if (span.fromMacro || !textOf(span).startsWith(written)) return undefined;
    const order = args.at(3)?.span;
    const edits = [
      { span: this.source.span(span.start, span.start + written.length), newText: "pcas" },
      ...toPloads(this.code, [args[0]]),
      order ? { span: order, newText: label } : insertion(this.source, span.end - 1, `, ${label}`),
    ];
    return { title: `Turn ${written} into pcas`, labelType: "pcas_label", edits };
  }

  private labelTypeOf(step: Expression): string | undefined {
    if (step.kind !== "call") {
      const name = primitiveOf(step)?.name;
      if (name === "pinsert" || name === "pdelete") return "link_label";
      return name === "pcas" ? "pcas_label" : this.checkpointOf(step.type);
    }
    const pointer = step.args.at(-1)?.type;
    return pointer?.kind === "pointer" ? this.spellType(pointer.target) : undefined;
  }

  private checkpointOf(type: Type): string {
    return `chkpt_label(${this.spellType(type)})`;
  }

  /** A struct with no tag goes by its typedef. */
  private spellType(type: Type): string {
    if (type.kind === "pointer" && type.target.kind === "record") {
      return `${type.target.isConst ? "const " : ""}${this.spellType(type.target)} *`;
    }
    if (type.kind === "record" && !type.record.tag) {
      for (const [name, binding] of this.outline.unit.scope.bindings) {
        const named = binding.kind === "typedef" ? binding.type : undefined;
        if (named?.kind === "record" && named.record === type.record) return name;
      }
    }
    return typeName(unqualified(type));
  }

  /** Whether the edited text loads, has fewer violations, and has no more of any one rule. */
  private mends(edits: Edit[]): boolean {
    const { program } = reread(this.subject, edits);
    if (!program) return false;
    const left = findNotReplayable(program.unit);
    const count = (list: readonly Violation[], { rule }: Violation): number =>
      list.filter((other) => other.rule === rule).length;
    const isNoWorse = left.every((each) => count(left, each) <= count(this.all, each));
    return isNoWorse && left.length < this.all.length;
  }
}

export function attachMementoFixes(subject: Subject, findings: readonly Finding[]): void {
  const all = findings.filter((each): each is Violation => each.code === "not-replayable");
  if (all.length === 0) return;
  const fixer = new Fixer(subject, all);
  const deadline = Date.now() + MILLISECONDS;
  for (const each of all) {
    if (Date.now() > deadline) break;
    const isEditable = each.span.file === subject.program.source;
    const fix = each.remedy && isEditable ? fixer.fixFor(each.remedy) : undefined;
    if (fix) each.fixes = [fix];
  }
}
