import type { Edge, Execution } from "../../execution/execution";
import { Refusal } from "../../source/diagnostic";
import { textOf, type Span } from "../../source/source-file";
import { Algebra, type Pair } from "./algebra";
import type { CompiledModel } from "./compile";
import { explain } from "./explain";
import { Frame } from "./frame";
import { present } from "./presentation";
import { growsWith, type Check, type Choice } from "./terms";

const MAX_PAIRS = 1000;
const MAX_PICKS = 1_000_000;

export interface Violation {
  /** The name after `as`, or else the check's own text. */
  axiom: string;
  /** The check as the model writes it. */
  text: string;
  span: Span;
  /** A shortest cycle, in base relations. Of `empty`, what puts one pair in the relation. */
  cycle: Edge[];
}

/** A `with`, and the axioms that can be decided once it and those before it are made. */
interface Stage {
  choice: Choice;
  axioms: Check[];
  /** Those that further picks cannot mend, so that they may be tried on a part of the choice. */
  early: Check[];
}

interface Visitor {
  /** Gets each choice that meets the axioms. Returns whether to stop. */
  allowed: (frame: Frame) => boolean;
  forbidden?: (axiom: Check, frame: Frame, picks: number) => void;
}

function violationOf(check: Check, frame: Frame): Violation {
  const { name, span, negated } = check;
  return { axiom: name, text: textOf(span), span, cycle: negated ? [] : explain(check, frame) };
}

/** A memory model, as stated in the cat language. */
export class CatModel {
  /** The paths of the user's files that it was read from. */
  readonly files: readonly string[];
  private readonly algebra: Algebra;
  private readonly fixedAxioms: Check[];
  private readonly stages: Stage[];
  private readonly remarks: Check[];
  private picks = 0;

  constructor(private readonly compiled: CompiledModel) {
    const { checks, choices, files, source } = compiled;
    this.files = files;
    const tooLarge = "an execution has too many events to be judged by a `.cat` model";
    this.algebra = new Algebra(() => new Refusal("unsupported", tooLarge, source.span(0, 0)));
    const axiomsOf = (choice?: Choice): Check[] =>
      checks.filter(
        ({ role, subject }) =>
          role === "axiom" && choices.findLast((c) => subject.free.has(c)) === choice,
      );
    this.fixedAxioms = axiomsOf(undefined);
    this.stages = choices.map((choice) => {
      const axioms = axiomsOf(choice);
      const early = axioms.filter(({ negated, subject }) => !negated && growsWith(subject, choice));
      return { choice, axioms, early };
    });
    this.remarks = checks.filter(({ role }) => role !== "axiom");
  }

  allows(execution: Execution): boolean {
    return this.search(execution, { allowed: () => true });
  }

  /** The first axiom that fails; after a `with`, the one that stops the choice that gets furthest. */
  violation(execution: Execution): Violation | undefined {
    let violation: Violation | undefined;
    let furthest = -1;
    const forbidden = (axiom: Check, frame: Frame, picks: number): void => {
      if (picks <= furthest) return;
      furthest = picks;
      violation = violationOf(axiom, frame);
    };
    return this.search(execution, { allowed: () => true, forbidden }) ? undefined : violation;
  }

  /** Of an allowed execution: each `flag` that holds, and `undefined_unless` or `assert` that fails. */
  flags(execution: Execution): string[] {
    const raised = new Set<Check>();
    this.remark(execution, this.remarks, (check) => raised.add(check));
    return [...new Set([...raised].map(({ name }) => name))];
  }

  /** The first `undefined_unless` that an allowed execution fails, such as by a data race. */
  undefinedBehaviour(execution: Execution): Violation | undefined {
    let violation: Violation | undefined;
    const checks = this.remarks.filter(({ role }) => role === "undefined_unless");
    this.remark(execution, checks, (check, frame) => (violation ??= violationOf(check, frame)));
    return violation;
  }

  /** The pairs of a relation that the model defines before any `with`; undefined for other names. */
  relation(name: string, execution: Execution): Edge[] | undefined {
    const meaning = this.compiled.scope.find(name);
    if (meaning?.kind !== "term") return undefined;
    if (meaning.term.sort === "set" || meaning.term.free.size > 0) return undefined;
    const frame = this.enter(execution);
    const { vertices } = frame.shown;
    return this.algebra.pairs(frame.value(meaning.term)).map(([from, to]) => ({
      from: (vertices[from].write ?? vertices[from].event).id,
      to: vertices[to].event.id,
      relation: name,
    }));
  }

  private remark(
    execution: Execution,
    checks: Check[],
    raise: (check: Check, frame: Frame) => unknown,
  ): void {
    if (checks.length === 0) return;
    const allowed = (frame: Frame): boolean => {
      for (const check of checks) {
        if (frame.passes(check) === (check.role === "flag")) raise(check, frame);
      }
      return checks.every(({ subject }) => subject.free.size === 0);
    };
    this.search(execution, { allowed });
  }

  private enter(execution: Execution): Frame {
    const shown = present(execution);
    this.algebra.reset(shown.vertices.length);
    this.picks = 0;
    return new Frame(this.algebra, shown);
  }

  /** Whether the visitor stopped it. */
  private search(execution: Execution, visitor: Visitor): boolean {
    const frame = this.enter(execution);
    const failed = this.fixedAxioms.find((axiom) => !frame.passes(axiom));
    if (failed) visitor.forbidden?.(failed, frame, 0);
    return !failed && this.choose(0, frame, 0, visitor);
  }

  /** Directs the pairs of a stage's choice one by one, and turns back where an axiom fails. */
  private choose(stage: number, outer: Frame, earlierPicks: number, visitor: Visitor): boolean {
    if (stage === this.stages.length) return visitor.allowed(outer);
    const { algebra } = this;
    const { choice, axioms, early } = this.stages[stage];
    const relation = outer.value(choice.pairs);
    const pairs = algebra.pairs(relation).filter(([a, b]) => a < b || !algebra.has(relation, b, a));

    const extend = (picked: Pair[]): boolean => {
      const picks = earlierPicks + picked.length;
      if (++this.picks > MAX_PICKS || earlierPicks + pairs.length > MAX_PAIRS) {
        throw new Refusal("unsupported", "this `with` has too many choices to try", choice.span);
      }
      const mark = algebra.top;
      const value = algebra.relation((add) => picked.forEach((pair) => add(...pair)));
      const frame = outer.assigning(choice, [value]);
      const isWhole = picked.length === pairs.length;
      const failed = (isWhole ? axioms : early).find((axiom) => !frame.passes(axiom));
      if (failed) visitor.forbidden?.(failed, frame, picks);
      const stopped = !failed && isWhole && this.choose(stage + 1, frame, picks, visitor);
      algebra.release(mark);
      if (failed || isWhole) return stopped;
      const [a, b] = pairs[picked.length];
      return extend([...picked, [a, b]]) || extend([...picked, [b, a]]);
    };
    return extend([]);
  }
}
