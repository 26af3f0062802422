import { Action, type Answer, type Place, type Request } from "../execution/action";
import type { Instruction } from "../program/instruction";
import type { Span } from "../source/source-file";
import { areEquivalent } from "./equivalence";
import type { Frame, Machine } from "./machine";

export interface StepRequest extends Request {
  /** For a write that a transaction held back: the frame of its store. */
  origin?: Frame;
}

export interface Resumer {
  /** Runs the thread on from a step. */
  resume(step: Step, answer: Answer): Step;
  /** Told of each step as it gains a child. */
  remember(step: Step): void;
}

/**
 * An action with the thread's state at that point, and the steps that have followed it. A thread
 * is run once for each sequence of answers; every other execution just walks the tree.
 */
export class Step extends Action {
  private readonly origin: Frame;
  private firstAnswer: Answer = undefined;
  private firstChild: Step | undefined = undefined;
  private otherChildren: Map<Answer, Step> | undefined = undefined;

  constructor(
    request: StepRequest,
    previous: Step | undefined,
    private readonly resumer: Resumer,
    /** As the instruction began. Never changed. */
    readonly machine: Machine,
    /** What the same instruction has already been answered. */
    readonly answers: readonly Answer[],
    /** The place, where that is not the instruction. */
    private readonly span?: Span,
  ) {
    super(request, previous);
    this.origin = request.origin ?? machine.frame;
  }

  next(answer: Answer): Step {
    if (this.firstChild !== undefined && this.firstAnswer === answer) return this.firstChild;
    return this.otherChildren?.get(answer) ?? this.addChild(answer);
  }

  private addChild(answer: Answer): Step {
    const child = this.merged(this.resumer.resume(this, answer));
    if (this.firstChild === undefined) {
      this.firstAnswer = answer;
      this.firstChild = child;
    } else {
      (this.otherChildren ??= new Map()).set(answer, child);
    }
    this.resumer.remember(this);
    return child;
  }

  /** Where the answer is soon forgotten, as by a passed assertion, the subtree can be shared. */
  private merged(child: Step): Step {
    if (child.halt !== undefined || child.answers.length > 0) return child;
    const isTwin = (other: Step | undefined): other is Step =>
      other?.kind === child.kind &&
      other.answers.length === 0 &&
      areEquivalent(other.machine, child.machine);
    if (isTwin(this.firstChild)) return this.firstChild;
    const second = this.otherChildren?.values().next().value;
    return isTwin(second) ? second : child;
  }

  forgetChildren(): void {
    this.firstChild = undefined;
    this.otherChildren = undefined;
  }

  get instruction(): Instruction | undefined {
    const { routine, at } = this.origin;
    return this.kind === "start" || this.kind === "end" ? undefined : routine.func.code.at(at);
  }

  get allocations(): number {
    return this.machine.allocations;
  }

  override get latestMarker(): object | undefined {
    return this.machine.extras.lastMarker;
  }

  get isContradicted(): boolean {
    return this.machine.extras.isContradicted;
  }

  get place(): Place {
    const frame = this.origin;
    const spans = [this.span ?? this.instruction?.span ?? frame.routine.func.span];
    for (let caller: Frame | undefined = frame.caller; caller; caller = caller.caller) {
      spans.push(caller.routine.func.code[caller.at].span);
    }
    const [span = spans[0], ...callers] = spans.filter(({ file }) => !file.isLibrary);
    return { span, callers };
  }
}
