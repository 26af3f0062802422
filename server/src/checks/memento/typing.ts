// Types the body of a `memento` function or of a thread: Memento's RW. The type of a piece of code
// is the labels that it uses. Operands count as statements that run before their operator.
import type { Label } from "../../source/diagnostic";
import { textOf, type Span } from "../../source/source-file";
import { spell } from "../../syntax/c/spell";
import {
  withoutConversions,
  type Expression,
  type FunctionSymbol,
  type Statement,
  type Variable,
} from "../../syntax/c/tree";
import { walk, type Node } from "../../syntax/c/walk";
import { Liveness, type Loop } from "./carried";
import { assignedLocal, calleeOf, type Effects } from "./effects";
import { fieldOf, globalPath, overlap, type LabelUse } from "./labels";
import { operandsOf, primitiveOf } from "./primitives";
import { violation, type Remedy, type Rule, type Violation } from "./violation";

export interface Environment {
  effects: Effects;
  isMemento: (symbol: FunctionSymbol) => boolean;
  isTransient: (global: Variable) => boolean;
  violations: Violation[];
}

/** Those that give the value found, as `pcas` does. */
const PLAIN_CAS = ["__fenceline_cas", "__sync_val_compare_and_swap"];

const quote = ({ span }: Node): string => `\`${textOf(span).replace(/\s+/g, " ")}\``;

function firstStatement(statement: Statement | undefined): Statement | undefined {
  return statement?.kind === "block" ? firstStatement(statement.body.at(0)) : statement;
}

/** Whether it is `variable = chkpt(variable, ...)`. */
function checkpoints(statement: Statement | undefined, variable: Variable): boolean {
  if (statement?.kind !== "expression" || statement.expression.kind !== "assign") return false;
  const { target, value } = statement.expression;
  const primitive = primitiveOf(withoutConversions(value));
  const saved = primitive?.name === "chkpt" ? primitive.operands.at(0) : undefined;
  const isIt = (place: Expression) => place.kind === "variable" && place.variable === variable;
  return saved?.kind === "read" && isIt(saved.operand) && isIt(target);
}

function leaves(statement: Statement | undefined): boolean {
  if (statement?.kind === "block") return leaves(statement.body.at(-1));
  return ["break", "continue", "return"].includes(statement?.kind ?? "");
}

export class BodyTyping {
  private readonly liveness: Liveness;

  /** A thread has no `memento` parameter: its labels are globals. */
  constructor(
    private readonly environment: Environment,
    private readonly body: Statement,
    private readonly memento?: Variable,
  ) {
    this.liveness = new Liveness(body);
  }

  labels(): LabelUse[] {
    return this.type(this.body);
  }

  private report(rule: Rule, message: string, at: Span, related?: Label[], remedy?: Remedy): void {
    const { memento } = this;
    const found = violation(rule, message, at, related);
    if (remedy && memento) found.remedy = { ...remedy, memento };
    this.environment.violations.push(found);
  }

  private type(node: Node | undefined): LabelUse[] {
    if (!node) return [];
    const branches = (test: Node, ...arms: (Node | undefined)[]): LabelUse[] =>
      this.inSequence([this.type(test), arms.flatMap((arm) => this.type(arm))]);
    switch (node.kind) {
      case "if":
        return branches(node.condition, node.then, node.otherwise);
      case "conditional":
        return branches(node.condition, node.ifTrue, node.ifFalse);
      case "switch":
        return this.inSequence([this.type(node.subject), this.typeCases(node.body)]);
      case "loop":
        this.checkCarried(node);
        return node.form === "do"
          ? this.typeAll([node.body, node.condition])
          : this.typeAll([node.start, node.condition, node.body, node.step]);
      case "variable":
        if (node.variable === this.memento) {
          const { name } = node.variable;
          const message = `the memento \`${name}\` may be used only to pass \`&${name}->label\` to a step`;
          this.report("label", message, node.span);
        }
        return [];
      default:
        return ("type" in node && this.typeStep(node)) || this.typePlain(node);
    }
  }

  private typeAll(nodes: (Node | undefined)[]): LabelUse[] {
    return this.inSequence(nodes.map((node) => this.type(node)));
  }

  private inSequence(parts: LabelUse[][]): LabelUse[] {
    const earlier: LabelUse[] = [];
    for (const part of parts) {
      const fresh = part.filter((use) => {
        const first = earlier.find((other) => overlap(use, other));
        if (first) this.reportReuse(use, first);
        return !first;
      });
      earlier.push(...fresh);
    }
    return earlier;
  }

  private reportReuse({ label, step }: LabelUse, first: LabelUse): void {
    const message = `\`${spell(label)}\` labels two steps in a row, so a replay takes one's result for the other's`;
    const related = [{ span: first.label.span, message: "the earlier step" }];
    this.report("sequence", message, label.span, related, { kind: "relabel", step, label });
  }

  /** Cases that do not fall into one another are branches. */
  private typeCases(body: Statement): LabelUse[] {
    const arms: Statement[][] = [[]];
    for (const statement of body.kind === "block" ? body.body : [body]) {
      arms.at(-1)!.push(statement);
      if (leaves(statement)) arms.push([]);
    }
    return arms.flatMap((arm) => this.typeAll(arm));
  }

  /** Undefined unless it is something that takes a label. */
  private typeStep(step: Expression): LabelUse[] | undefined {
    const primitive = primitiveOf(step);
    if (primitive?.label) {
      const { name, operands, deferred, label } = primitive;
      if (deferred) this.checkReadOnly(deferred, name);
      const before = this.typeAll(operands.filter((operand) => operand !== deferred));
      return this.inSequence([before, this.use(label, step)]);
    }
    if (step.kind !== "call") return undefined;
    const callee = calleeOf(step);
    if (callee?.name === "__memento_begin" && !this.memento) return [];
    const label = step.args.at(-1);
    if (!callee || !label || !this.environment.isMemento(callee)) return undefined;
    const before = this.typeAll(step.args.slice(0, -1));
    return this.inSequence([before, this.use(withoutConversions(label), step)]);
  }

  private use(label: Expression, step: Expression): LabelUse[] {
    const { memento } = this;
    if (memento) {
      const field = fieldOf(label, memento);
      if (field !== undefined) return [{ path: [memento, field], label, step }];
      const message = `${quote(label)} is not a label of this function: pass \`&${memento.name}->label\``;
      this.report("label", message, label.span, undefined, { kind: "relabel", step, label });
      return [];
    }
    const path = globalPath(label);
    if (path && !this.environment.isTransient(path[0] as Variable)) return [{ path, label, step }];
    const message = `${quote(label)} is not a fixed part of a persistent global, so a replay may not find it`;
    this.report("thread", message, label.span);
    return [];
  }

  private typePlain(node: Node): LabelUse[] {
    const { effects } = this.environment;
    const effect = effects.own(node);
    if (effect.kind === "read" && "type" in node) {
      const message = `${quote(node)} is outside \`chkpt\`, so a replay may get another value`;
      this.report("read", message, node.span, undefined, { kind: "wrap", expression: node });
      // One checkpoint would cover the reads in its operands too.
      if (effects.of(node).kind === "read") return [];
    } else if (effect.kind === "untyped") {
      this.reportUntyped(node, effect.what, effect.span);
    }
    return this.typeAll(operandsOf(node));
  }

  private reportUntyped(node: Node, what: string, cause: Span): void {
    const callee = node.kind === "call" ? calleeOf(node) : undefined;
    if (callee && cause !== node.span) {
      const message = `\`${callee.name}\` is neither read-only nor a \`memento\` function, so a replay may repeat its effect`;
      this.report("write", message, node.span, [{ span: cause, message: `this ${what}` }]);
    } else if (["assign", "modify", "intrinsic"].includes(node.kind) || callee?.definition) {
      const isCas = node.kind === "intrinsic" && PLAIN_CAS.includes(node.name);
      const remedy: Remedy | undefined = isCas ? { kind: "pcas", expression: node } : undefined;
      const message = `${quote(node)} has no label, so a replay does it again`;
      this.report("write", message, node.span, undefined, remedy);
    } else {
      this.report("control", `this ${what}, so its replay cannot be checked`, node.span);
    }
  }

  private checkReadOnly(operand: Expression, macro: string): void {
    const isSaved = macro === "chkpt";
    const effect = this.environment.effects.of(operand);
    if (effect.kind === "untyped") {
      const message = isSaved
        ? "the operand of `chkpt` is not read-only, so a crash before it is saved repeats its effect"
        : `the search of \`${macro}\` is not read-only, though only some runs make it`;
      const related = [{ span: effect.span, message: `this ${effect.what}` }];
      this.report("checkpoint", message, operand.span, related);
      return;
    }
    const own = new Set<Variable>();
    walk(operand, (node) => {
      if (node.kind === "declaration") for (const variable of node.variables) own.add(variable);
      if (node.kind === "variable" && node.variable === this.memento) this.type(node);
      const local = assignedLocal(node);
      if (!local || own.has(local)) return;
      const message = isSaved
        ? `\`${local.name}\` is assigned inside \`chkpt\`, which a replay skips: make it part of the value`
        : `\`${local.name}\` is assigned in the search of \`${macro}\`, which only some runs make`;
      this.report("checkpoint", message, node.span);
    });
  }

  private checkCarried(loop: Loop): void {
    const carried = this.liveness.carriedBy(loop);
    if (carried.length === 0) return;
    const names = carried.map(({ name }) => `\`${name}\``).join(" and ");
    if (carried.length > 1) {
      const message = `this loop carries ${names}, which a replay may take from different iterations: checkpoint them as one struct`;
      this.report("loop", message, loop.header);
      return;
    }
    const [variable] = carried;
    if (checkpoints(firstStatement(loop.body), variable) && this.startsAtBody(loop)) return;
    const message = `this loop carries ${names} but does not start by checkpointing it, so a replay has the first iteration's value`;
    this.report("loop", message, loop.header, undefined, { kind: "checkpoint", loop, variable });
  }

  /** A test that does nothing else may come first: on replay it passes, as it did the first time. */
  private startsAtBody({ form, condition }: Loop): boolean {
    if (form === "do" || !condition) return true;
    let assigns = false;
    walk(condition, (node) => (assigns ||= assignedLocal(node) !== undefined));
    return !assigns && this.environment.effects.of(condition).kind === "pure";
  }
}
