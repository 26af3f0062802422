// The quick fixes of `unpersisted-write` and `unfenced-flush`.
import { findAdvice, type Advice } from "../checks/advice";
import { actionAt } from "../checks/advice/objects";
import type { Fix } from "../checks/result";
import type { Subject } from "../checks/subject";
import { loadProgram } from "../program/load";
import { Refusal } from "../source/diagnostic";
import { applyEdits, type Edit } from "../source/edit";
import { SourceFile, textOf, type Span } from "../source/source-file";
import { spell } from "../syntax/c/spell";
import { withoutConversions, type Expression } from "../syntax/c/tree";
import {
  dialectOf,
  isInScope,
  SIZE,
  spellCalls,
  spellFlush,
  type Dialect,
  type Form,
} from "./c/dialect";
import { insertStatements } from "./c/insert";
import { inputsOf, spellAgain } from "./c/lvalues";
import { isLoop, lineage, Outline, type Point } from "./c/outline";
import { modelsFor } from "./verify";

/** Each fix costs a reading of the file and a short search. Once these are spent, the rest get none. */
const MILLISECONDS = 3000;

/** What a write touches, as the arguments of a flush. */
interface Written {
  pointer: string;
  size: string;
  /** Whether one line is sure to hold it. */
  isScalar: boolean;
}

function writtenBy(action: Expression | undefined): Written | undefined {
  if (action?.kind === "assign" || action?.kind === "modify") {
    const { target } = action;
    const isBitField = target.kind === "member" && target.field.bits !== undefined;
    const object = isBitField ? target.object : target;
    if (!inputsOf(object)) return undefined;
    const text = spellAgain(object);
    const isBare = object.kind === "dereference" && /^\*\w+$/.test(text);
    const pointer = isBare ? text.slice(1) : `&${text}`;
    return { pointer, size: `sizeof(${text})`, isScalar: object.type.kind !== "record" };
  }
  if (action?.kind !== "call" && action?.kind !== "intrinsic") return undefined;
  const args = action.args.map(withoutConversions);
  if (args.length === 0 || !inputsOf(args[0])) return undefined;
  const pointer = spellAgain(args[0]);
  if (action.kind === "intrinsic") {
    const object = pointer.startsWith("&") ? pointer.slice(1) : `*(${pointer})`;
    return { pointer, size: `sizeof(${object})`, isScalar: true };
  }
  const count = args.at(2);
  if (count && inputsOf(count)) return { pointer, size: spell(count), isScalar: false };
  const isString = /^str(cpy|cat)$/.test(spell(action.callee));
  return isString ? { pointer, size: `strlen(${pointer}) + 1`, isScalar: false } : undefined;
}

class Fixer {
  private readonly outline: Outline;
  private readonly dialect: Dialect;

  constructor(
    private readonly subject: Subject,
    private readonly all: readonly Advice[],
  ) {
    const { program, models } = subject;
    this.outline = new Outline(program.unit!);
    this.dialect = dialectOf(program.unit!, program, models);
  }

  fixFor(advice: Advice, deadline: number): Fix | undefined {
    for (const fix of advice.risk.flush ? this.fences(advice) : this.flushes(advice)) {
      if (Date.now() > deadline) break;
      if (this.mends(advice, fix.edits)) return fix;
    }
    return undefined;
  }

  private insertion(point: Point, calls: string[], forms: Form[]): Fix {
    const spelled = spellCalls(calls);
    const statements = new Map([[point, spelled.map((call) => `${call};`)]]);
    const headers = forms.flatMap(({ header }) => header ?? []);
    return {
      title: `Insert ${spelled.join(" and ")}`,
      edits: insertStatements(this.outline, statements, headers),
    };
  }

  private usable(forms: Form[], at: Span): Form[] {
    return forms.filter((form) => isInScope(form, at));
  }

  /** From the outermost call inwards, since a helper's other callers may batch their flushes. */
  private *fences({ risk }: Advice): Generator<Fix> {
    for (const span of risk.flush!.toReversed()) {
      const loop = lineage(this.outline.locate(span)).findLast((entry) => isLoop(entry.statement));
      for (const after of loop ? [loop.statement.span, span] : [span]) {
        const point = this.outline.after(after);
        if (!point) continue;
        for (const fence of this.usable(this.dialect.fences, span)) {
          yield this.insertion(point, [fence.text], [fence]);
        }
      }
    }
  }

  private *flushes({ risk: { wrongFlush }, span }: Advice): Generator<Fix> {
    const { edits = [] } = wrongFlush ?? {};
    if (edits.length > 0 && edits.every((edit) => edit.span.file === this.outline.source)) {
      const changes = edits.map((edit) => `${textOf(edit.span)} to ${edit.newText}`);
      yield { title: `Change ${changes.join(" and ")}`, edits };
    }
    const written = writtenBy(actionAt(this.subject.program, span));
    const point = this.outline.after(span);
    if (!written || !point) return;
    const forms = this.usable(this.dialect.flushes, span)
      .filter(({ text }) => written.isScalar || text.includes(SIZE))
      .sort((a, b) => a.price - b.price);
    for (const form of forms) {
      const flush = spellFlush(form, written.pointer, written.size);
      yield this.insertion(point, [flush], [form]);
      for (const fence of this.usable(this.dialect.fences, span)) {
        yield this.insertion(point, [flush, fence.text], [form, fence]);
      }
    }
  }

  /** Whether the edited text is rid of this advice, and has none that is new. */
  private mends(advice: Advice, edits: Edit[]): boolean {
    const { source } = this.subject.program;
    const edited = new SourceFile(source.path, applyEdits(source.text, edits));
    const { program } = loadProgram(edited, this.subject.loadOptions);
    if (!program) return false;
    const keyAfter = ({ code, span }: Advice): string => {
      const earlier =
        span.file === source ? edits.filter((edit) => edit.span.end <= span.start) : [];
      const growth = earlier.map((edit) => edit.newText.length - textOf(edit.span).length);
      return `${code} ${growth.reduce((a, b) => a + b, span.start)}`;
    };
    const others = new Set(this.all.filter((other) => other !== advice).map(keyAfter));
    try {
      const left = findAdvice({
        ...this.subject,
        program,
        models: modelsFor(program, this.subject),
      });
      return left.every(({ code, span }) => others.has(`${code} ${span.start}`));
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  }
}

/** Gives each of `shown` the cheapest fix that works. `all` is the whole advice on the file. */
export function attachAdviceFixes(subject: Subject, shown: Advice[], all: readonly Advice[]): void {
  if (shown.length === 0 || !subject.program.unit) return;
  const fixer = new Fixer(subject, all);
  const deadline = Math.min(Date.now() + MILLISECONDS, subject.bounds.deadline ?? Infinity);
  for (const advice of shown) {
    const fix = fixer.fixFor(advice, deadline);
    if (fix) advice.fixes = [fix];
  }
}
