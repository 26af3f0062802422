import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import type {
  Constant,
  LitmusTest,
  LitmusType,
  Location,
  Proposition,
} from "../../syntax/litmus/test";
import { INT } from "../../syntax/litmus/types";
import { Emitter } from "../asm/emitter";
import { constant, type Operand } from "../instruction";
import type { Func, FunctionId, Observable } from "../program";
import { fromBigInt, type Value } from "../value";
import type { SharedMemory } from "./memory";
import { compareNames, type Threads } from "./threads";

/** A register or a location, resolved. */
type Variable = { key: string; span: Span; type: LitmusType; name: string } & (
  { kind: "global"; address: number } | { kind: "register"; thread: number; slot: number }
);

const PRECEDENCE = { implies: 0, or: 1, and: 2 };

/** Lowers what a test asks of its final state. */
export class FinalState {
  /** For each thread, the registers that it must export, by slot. */
  readonly exported: string[][];
  private readonly declared = new Map<string, LitmusType>();
  private readonly shown = new Map<string, Variable>();

  constructor(
    private readonly test: LitmusTest,
    private readonly threads: Threads,
    private readonly memory: SharedMemory,
    private readonly functions: Func[],
  ) {
    this.exported = test.code.threads.map(() => []);
    for (const { location, type } of [...test.initializers, ...test.final.locations]) {
      if (type && location.kind === "register" && location.thread !== undefined) {
        this.declared.set(this.registerKey(location.thread, location), type);
      }
    }
  }

  valueOf(value: Constant): Value {
    if (value.kind === "number") return fromBigInt(value.value);
    if (value.kind === "address") return this.memory.addressOf(value);
    const address = this.threads.labelAddress(value.thread, value.name);
    if (address !== undefined) return address;
    throw new Refusal("syntax", `\`P${value.thread}\` has no label \`${value.name}\``, value.span);
  }

  /** A thread's place in the program. */
  threadIndex(number: number | undefined, span: Span): number {
    const index = this.test.code.threads.findIndex((thread) => thread.number === number);
    if (index >= 0) return index;
    const message =
      number === undefined
        ? "a register needs its thread, as in `0:`"
        : `there is no thread \`P${number}\``;
    throw new Refusal("syntax", message, span);
  }

  show(location: Location): void {
    const variable = this.resolve(location);
    if (!this.shown.has(variable.key)) this.shown.set(variable.key, variable);
  }

  /** `isShown` puts the variables that it names into the outcomes. */
  condition(proposition: Proposition, span: Span, isShown: boolean): FunctionId {
    return this.define("condition", span, (m) => {
      // A generated condition may name each variable thousands of times.
      const values = new Map<string, Operand>();
      return this.truthOf(m, proposition, (location) => {
        if (isShown) this.show(location);
        const variable = this.resolve(location);
        if (!values.has(variable.key)) values.set(variable.key, this.read(m, variable));
        return values.get(variable.key)!;
      });
    });
  }

  /** Registers come first, by thread, and then locations by name. */
  observables(): Observable[] {
    const order = (a: Variable, b: Variable): number => {
      if (a.kind === "register" && b.kind === "register") {
        return a.thread - b.thread || this.threads.compare(a.name, b.name);
      }
      if (a.kind === "global" && b.kind === "global") {
        return compareNames(a.name, b.name) || a.address - b.address;
      }
      return a.kind === "register" ? -1 : 1;
    };
    return [...this.shown.values()].sort(order).map((variable) => ({
      key: variable.key,
      span: variable.span,
      isGlobal: variable.kind === "global",
      shape: this.memory.shapeOf(variable.type),
      read: this.define(variable.key, variable.span, (m) => this.read(m, variable)),
    }));
  }

  /** As herd7 prints it. */
  print(proposition: Proposition, outer = -1): string {
    if (proposition.kind === "not") return `not (${this.print(proposition.operand)})`;
    if (proposition.kind === "equals") {
      return `${this.printTerm(proposition.left)}=${this.printTerm(proposition.right)}`;
    }
    const precedence = PRECEDENCE[proposition.kind];
    let text: string;
    if (proposition.kind === "implies") {
      text = [proposition.left, proposition.right]
        .map((side) => this.print(side, Infinity))
        .join(" => ");
    } else {
      if (proposition.parts.length === 0) return String(proposition.kind === "and");
      const mark = proposition.kind === "and" ? " /\\ " : " \\/ ";
      text = proposition.parts.map((part) => this.print(part, precedence)).join(mark);
    }
    return precedence < outer ? `(${text})` : text;
  }

  private printTerm(term: Location | Constant): string {
    if (term.kind === "number") return String(term.value);
    if (term.kind === "label") return `${term.thread}:${term.name}`;
    if (term.kind === "register") return this.resolve(term).key;
    if (term.index !== undefined) return `${term.name}[${term.index}]`;
    return term.kind === "global" ? `[${term.name}]` : term.name;
  }

  private registerKey(thread: number, { name, span }: Location): string {
    return `${thread}:${this.threads.print(this.threads.canonical(thread, name, span))}`;
  }

  private resolve(location: Location): Variable {
    const { span } = location;
    if (location.kind === "global") {
      const { name, index } = location;
      const { type, length } = this.memory.locate(name, span);
      if (length !== undefined && index === undefined) {
        throw new Refusal(
          "unsupported",
          `name the elements of \`${name}\` one by one, as in \`${name}[0]\``,
          span,
        );
      }
      const key = index === undefined ? name : `${name}[${index}]`;
      return { kind: "global", key, span, type, name, address: this.memory.addressOf(location) };
    }
    const thread = this.threadIndex(location.thread, span);
    const { number } = this.test.code.threads[thread];
    const name = this.threads.canonical(number, location.name, span);
    const key = this.registerKey(number, location);
    const slots = this.exported[thread];
    if (!slots.includes(name)) slots.push(name);
    const type = this.declared.get(key) ?? this.threads.typeOf(number, name) ?? INT;
    return { kind: "register", key, span, type, name, thread, slot: slots.indexOf(name) };
  }

  private read(m: Emitter, variable: Variable): Operand {
    const type = this.memory.intType(variable.type);
    if (variable.kind === "global") return m.load(constant(variable.address), type);
    const { thread, slot } = variable;
    return m.convert(
      m.compute((to) => ({ op: "import", to, thread, slot })),
      type,
    );
  }

  private truthOf(
    m: Emitter,
    proposition: Proposition,
    read: (location: Location) => Operand,
  ): Operand {
    const truth = (part: Proposition): Operand => this.truthOf(m, part, read);
    const valueOf = (term: Location | Constant): Operand =>
      term.kind === "global" || term.kind === "register"
        ? read(term)
        : constant(this.valueOf(term));
    switch (proposition.kind) {
      case "not":
        return m.binary("xor", truth(proposition.operand), 1);
      case "implies":
        return m.binary("le", truth(proposition.left), truth(proposition.right));
      case "equals": {
        const { left, right } = proposition;
        // A constant is read in the type of what it is compared with.
        const type =
          right.kind === "number" ? this.memory.intType(this.resolve(left).type) : undefined;
        return m.binary("eq", valueOf(left), valueOf(right), type);
      }
      default: {
        const { kind, parts } = proposition;
        if (parts.length === 0) return constant(Number(kind === "and"));
        return parts.map(truth).reduce((left, right) => m.binary(kind, left, right));
      }
    }
  }

  private define(name: string, span: Span, body: (m: Emitter) => Operand): FunctionId {
    const m = new Emitter(span);
    m.emit({ op: "return", values: [body(m)] });
    return this.functions.push(m.finish(name, span)) - 1;
  }
}
