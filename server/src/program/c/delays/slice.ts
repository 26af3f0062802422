// The parts of one function that only pass time. A part is idle if it ends, cannot fail, and uses
// only locals that no other kind of part uses. So nothing that is read from memory flows into it,
// and to leave it out loses no dependency either.
import { constantValue } from "../../../syntax/c/constant";
import type {
  Expression,
  FunctionDefinition,
  InlineAsm,
  Statement,
  StatementOf,
  Variable,
} from "../../../syntax/c/tree";
import { walk, type Node } from "../../../syntax/c/walk";
import { countingOf } from "./counting";
import { Footprint, footprintOf, mayBeIdle, type Surroundings } from "./footprint";

/** A statement, the step of a `for`, or the initial value of a local. */
export type Part = Statement | Expression | Variable;

const HINTS = /^[\s;]*((pause|yield|nop|rep)[\s;]+)*(pause|yield|nop)?$/;

function isHint({ template, inputs, outputs, labels }: InlineAsm): boolean {
  return inputs.length + outputs.length + labels.length === 0 && HINTS.test(template);
}

interface Entry {
  part: Part;
  parent?: Entry;
  /** The locals that it names, other than in the parts inside it. */
  names: Variable[];
  /** Its own and that of the parts inside it, if none of them does anything else. */
  footprint?: Footprint;
  isNeeded?: boolean;
}

/** Nothing is gained by leaving it out, and a table of costs would miss its calls. */
function isTrivial({ footprint }: Entry): boolean {
  return !!footprint && !footprint.isCostly && footprint.reads.size + footprint.writes.size === 0;
}

export class Slice {
  private readonly entries: Entry[] = [];
  /** Those that are sure to be set at the place that has been reached, in order. */
  private readonly setLocals: Variable[] = [];
  private readonly isSet = new Set<Variable>();
  private readonly writeCounts = new Map<Variable, number>();
  private readonly surroundings: Surroundings;
  /** Of the whole body, if that is quiet. */
  readonly footprint?: Footprint;

  /** `asCallee`: the question is whether a whole call can be left out, so it may return. */
  constructor(
    private readonly definition: FunctionDefinition,
    summaryOf: Surroundings["summaryOf"],
    private readonly asCallee: boolean,
  ) {
    const { parameters } = definition.type;
    const pointers = new Set(parameters.filter(({ type }) => asCallee && type.kind === "pointer"));
    this.surroundings = { pointers, summaryOf, isSet: (local) => this.isSet.has(local) };
    for (const parameter of parameters) this.set(parameter);
    this.footprint = this.statement(definition.body, undefined).footprint;
  }

  /** `observed` are the locals that conditions read. */
  idleParts(observed: Variable[]): Set<Part> {
    const users = new Map<Variable, Entry[]>();
    for (const entry of this.entries) {
      for (const local of entry.names) {
        if (!users.has(local)) users.set(local, []);
        users.get(local)!.push(entry);
      }
    }
    const needed = new Set<Variable>();
    const work = this.entries.filter(({ footprint }) => !footprint);
    const need = (local: Variable): void => {
      if (needed.has(local)) return;
      needed.add(local);
      for (const entry of users.get(local) ?? []) work.push(entry);
    };
    [...observed, ...this.definition.type.parameters].forEach(need);
    for (let entry = work.pop(); entry; entry = work.pop()) {
      if (entry.isNeeded) continue;
      entry.isNeeded = true;
      entry.names.forEach(need);
      if (entry.parent) work.push(entry.parent);
    }
    const idle = new Set(this.entries.map(({ part }) => part));
    for (const entry of this.entries)
      if (entry.isNeeded || isTrivial(entry)) idle.delete(entry.part);
    return idle;
  }

  private set(local: Variable): void {
    if (this.isSet.has(local)) return;
    this.isSet.add(local);
    this.setLocals.push(local);
  }

  /** For code that may not run: what it sets is forgotten afterwards. */
  private perhaps(visit: () => void): void {
    const count = this.setLocals.length;
    visit();
    for (const local of this.setLocals.splice(count)) this.isSet.delete(local);
  }

  private open(part: Part, parent: Entry | undefined): Entry {
    const entry = { part, parent, names: [], footprint: new Footprint() };
    this.entries.push(entry);
    return entry;
  }

  private absorb(entry: Entry, footprint: Footprint | undefined): void {
    if (footprint) entry.footprint?.add(footprint);
    else entry.footprint = undefined;
  }

  private opaque(entry: Entry, root: Node): void {
    entry.footprint = undefined;
    walk(root, (node) => {
      if (node.kind === "variable") entry.names.push(node.variable);
    });
  }

  private expression(entry: Entry, expression: Expression): Footprint | undefined {
    const footprint = footprintOf(expression, this.surroundings);
    if (!footprint) return void this.opaque(entry, expression);
    entry.names.push(...footprint.reads, ...footprint.writes);
    this.absorb(entry, footprint);
    walk(expression, (node) => {
      if (node.kind !== "variable" || !footprint.writes.has(node.variable)) return;
      this.writeCounts.set(node.variable, (this.writeCounts.get(node.variable) ?? 0) + 1);
    });
    return footprint;
  }

  private noteAssignments(expression: Expression): void {
    if (expression.kind === "comma") {
      this.noteAssignments(expression.left);
      this.noteAssignments(expression.right);
    } else if (expression.kind === "assign" && expression.target.kind === "variable") {
      this.set(expression.target.variable);
    }
  }

  private declare(variable: Variable, parent: Entry): void {
    const entry = this.open(variable, parent);
    entry.names.push(variable);
    entry.footprint?.writes.add(variable);
    const { initializer, construction, cleanup } = variable;
    for (const { value } of initializer ?? []) this.expression(entry, value);
    for (const code of [construction, cleanup]) if (code) this.opaque(entry, code);
    if (!mayBeIdle(variable)) entry.footprint = undefined;
    if (initializer) this.set(variable);
    this.absorb(parent, entry.footprint);
  }

  private statement(statement: Statement, parent: Entry | undefined): Entry {
    const entry = this.open(statement, parent);
    switch (statement.kind) {
      case "empty":
        break;
      case "expression":
        this.expression(entry, statement.expression);
        this.noteAssignments(statement.expression);
        break;
      case "declaration":
        for (const variable of statement.variables) this.declare(variable, entry);
        break;
      case "block":
        for (const inner of statement.body) this.statement(inner, entry);
        break;
      case "if":
        this.expression(entry, statement.condition);
        for (const branch of [statement.then, statement.otherwise])
          if (branch) this.perhaps(() => this.statement(branch, entry));
        break;
      case "loop":
        this.loop(statement, entry);
        break;
      case "asm":
        if (!isHint(statement.asm)) this.opaque(entry, statement);
        break;
      case "return":
        if (!this.asCallee) this.opaque(entry, statement);
        else if (statement.value) this.expression(entry, statement.value);
        else if (this.definition.type.returns.kind !== "void") entry.footprint = undefined;
        break;
      default:
        this.opaque(entry, statement);
    }
    if (parent) this.absorb(parent, entry.footprint);
    return entry;
  }

  private loop(loop: StatementOf<"loop">, entry: Entry): void {
    const { start, condition, step, body } = loop;
    if (start) this.statement(start, entry);
    const counting = countingOf(loop);
    const writesBefore = (counting && this.writeCounts.get(counting.counter)) ?? 0;
    const repeated = new Footprint();
    const repeat = (footprint: Footprint | undefined) => footprint && repeated.add(footprint);
    if (condition) repeat(this.expression(entry, condition));
    if (step) {
      const inner = this.open(step, entry);
      repeat(this.expression(inner, step));
      this.absorb(entry, inner.footprint);
    }
    this.perhaps(() => repeat(this.statement(body, entry).footprint));
    if (!entry.footprint || (condition && constantValue(condition) === 0n)) return;

    const bound = counting?.bound && footprintOf(counting.bound, this.surroundings);
    const { pointers } = this.surroundings;
    // Two pointers may lead to one local.
    const mayChange = (local: Variable): boolean =>
      pointers.has(local)
        ? [...pointers].some((pointer) => repeated.writes.has(pointer))
        : repeated.writes.has(local);
    const ends =
      counting &&
      this.writeCounts.get(counting.counter) === writesBefore + 1 &&
      ![...(bound?.reads ?? [])].some(mayChange);
    entry.footprint.isCostly = true;
    if (ends) return;
    // It waits for no other thread, so it is run as it is written.
    entry.footprint = undefined;
    entry.names.push(...repeated.reads, ...repeated.writes);
  }
}
