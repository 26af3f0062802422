// What a function may still run once its linearizing CAS has succeeded. This follows the code from
// there with the few facts that tell success from failure, so that a retry loop is seen to end.
import { spell } from "../../../syntax/c/spell";
import {
  withoutConversions,
  type Expression,
  type ExpressionOf,
  type FunctionDefinition,
  type JumpTarget,
  type Statement,
  type StatementOf,
  type Variable,
} from "../../../syntax/c/tree";
import { isBool } from "../../../syntax/c/types";
import { childrenOf, type Node } from "../../../syntax/c/walk";
import { calleeOf, localRead } from "../flow";
import { isZero } from "../holders";

/** A local's truth, or the text of an expression that it equals. Undefined where nothing gets to. */
type Facts = ReadonlyMap<Variable, boolean | string> | undefined;

interface Value {
  ifTrue?: Facts;
  ifFalse?: Facts;
  equals?: string;
}

const NO_FACTS: Facts = new Map();

function join(a: Facts, b: Facts): Facts {
  if (!a || !b) return a ?? b;
  return new Map([...a].filter(([local, fact]) => b.get(local) === fact));
}

const either = ({ ifTrue, ifFalse }: Value): Facts => join(ifTrue, ifFalse);
const unknown = (facts: Facts): Value => ({ ifTrue: facts, ifFalse: facts });
const negated = ({ ifTrue, ifFalse }: Value): Value => ({ ifTrue: ifFalse, ifFalse: ifTrue });
const textOf = (value: Expression): string => spell(withoutConversions(value));

function oneOf(a: Value, b: Value): Value {
  return { ifTrue: join(a.ifTrue, b.ifTrue), ifFalse: join(a.ifFalse, b.ifFalse) };
}

function withFact(facts: Facts, local: Variable, fact?: boolean | string): Facts {
  if (!facts) return undefined;
  const changed = new Map(facts);
  if (fact === undefined || local.addressUses > 0) changed.delete(local);
  else changed.set(local, fact);
  return changed;
}

function assigned(local: Variable, { ifTrue, ifFalse, equals }: Value): Value {
  return {
    ifTrue: withFact(ifTrue, local, equals ?? true),
    ifFalse: withFact(ifFalse, local, equals ?? false),
    equals,
  };
}

function successOf({ type, args }: ExpressionOf<"intrinsic">): Value {
  if (isBool(type)) return { ifTrue: NO_FACTS };
  return isZero(args[1])
    ? { ifFalse: NO_FACTS }
    : { ...unknown(NO_FACTS), equals: textOf(args[1]) };
}

/** Where `break` and `continue` lead. */
type Exits = Partial<Record<"break" | "continue", JumpTarget>>;

export class Aftermaths {
  private readonly known = new Map<FunctionDefinition, Aftermath>();

  constructor(
    readonly isLinearizingCas: (node: Node) => boolean,
    private readonly functions: readonly FunctionDefinition[],
  ) {}

  of(definition: FunctionDefinition): Aftermath {
    let aftermath = this.known.get(definition);
    if (!aftermath) {
      // It is entered first, so that a recursive call finds it.
      this.known.set(definition, (aftermath = new Aftermath(this)));
      if (this.functions.includes(definition)) aftermath.follow(definition.body);
    }
    return aftermath;
  }
}

export class Aftermath {
  /** The statements and expressions that may begin after the success. */
  readonly reached = new Set<Node>();
  /** Whether a linearizing CAS is among them, so that the operation may not be over after all. */
  mayLinearizeAgain = false;
  /** What the function returns after the success. */
  private result: Value = {};
  private readonly arrivals = new Map<JumpTarget, Facts>();
  private readonly exits = new Map<Statement, Required<Exits>>();
  private hasChanged = false;

  constructor(private readonly all: Aftermaths) {}

  follow(body: Statement): void {
    do {
      this.hasChanged = false;
      const end = this.run(body, undefined, {});
      this.result = oneOf(this.result, unknown(end));
    } while (this.hasChanged);
  }

  private jump(target: JumpTarget, facts: Facts): undefined {
    const before = this.arrivals.get(target);
    const after = join(before, facts);
    this.hasChanged ||= before?.size !== after?.size;
    this.arrivals.set(target, after);
  }

  private exitsOf(statement: Statement): Required<Exits> {
    if (!this.exits.has(statement)) this.exits.set(statement, { break: {}, continue: {} });
    return this.exits.get(statement)!;
  }

  private run(statement: Statement | undefined, facts: Facts, exits: Exits): Facts {
    if (!statement) return facts;
    if (facts) this.reached.add(statement);
    switch (statement.kind) {
      case "block":
        return statement.body.reduce((now, each) => this.run(each, now, exits), facts);
      case "declaration":
        return statement.variables.reduce((now, local) => this.declare(local, now), facts);
      case "if": {
        const { ifTrue, ifFalse } = this.evaluate(statement.condition, facts);
        const afterThen = this.run(statement.then, ifTrue, exits);
        return join(afterThen, this.run(statement.otherwise, ifFalse, exits));
      }
      case "loop":
        return this.loop(statement, this.run(statement.start, facts, exits));
      case "switch": {
        const chosen = either(this.evaluate(statement.subject, facts));
        for (const { target } of statement.cases) this.jump(target, chosen);
        const { break: end } = this.exitsOf(statement);
        const last = this.run(statement.body, undefined, { ...exits, break: end });
        return join(join(chosen, last), this.arrivals.get(end));
      }
      case "label":
        return join(facts, this.arrivals.get(statement.target));
      case "goto":
        return this.jump(statement.target, facts);
      case "break":
      case "continue":
        return this.jump(exits[statement.kind] ?? {}, exits[statement.kind] && facts);
      case "return": {
        const value = statement.value ? this.evaluate(statement.value, facts) : unknown(facts);
        this.result = oneOf(this.result, value);
        return undefined;
      }
      default:
        return this.inTurn(childrenOf(statement), facts);
    }
  }

  private loop(loop: StatementOf<"loop">, entry: Facts): Facts {
    const exits = this.exitsOf(loop);
    const test = (facts: Facts): Value =>
      loop.condition ? this.evaluate(loop.condition, facts) : { ifTrue: facts };
    const first = loop.form === "do" ? { ifTrue: entry } : test(entry);
    const again = test(
      this.inTurn(loop.step ? [loop.step] : [], this.arrivals.get(exits.continue)),
    );
    this.jump(exits.continue, this.run(loop.body, join(first.ifTrue, again.ifTrue), exits));
    return join(join(first.ifFalse, again.ifFalse), this.arrivals.get(exits.break));
  }

  private declare(local: Variable, facts: Facts): Facts {
    const values = (local.initializer ?? []).map(({ value }) => value);
    if (values.length === 1) return either(assigned(local, this.evaluate(values[0], facts)));
    return withFact(this.inTurn(values, facts), local);
  }

  private inTurn(nodes: readonly Node[], facts: Facts): Facts {
    const step = (now: Facts, node: Node): Facts =>
      "type" in node ? either(this.evaluate(node, now)) : this.run(node, now, {});
    return nodes.reduce(step, facts);
  }

  private evaluate(node: Expression, facts: Facts): Value {
    if (facts) this.reached.add(node);
    switch (node.kind) {
      case "integer":
        return node.value === 0n ? { ifFalse: facts } : { ifTrue: facts };
      case "convert":
        return this.evaluate(node.operand, facts);
      case "logical": {
        const { ifTrue, ifFalse } = this.evaluate(node.left, facts);
        if (node.operator === "&&") return oneOf({ ifFalse }, this.evaluate(node.right, ifTrue));
        return oneOf({ ifTrue }, this.evaluate(node.right, ifFalse));
      }
      case "conditional": {
        const { ifTrue, ifFalse } = this.evaluate(node.condition, facts);
        const first = node.ifTrue ? this.evaluate(node.ifTrue, ifTrue) : { ifTrue };
        return oneOf(first, this.evaluate(node.ifFalse, ifFalse));
      }
      case "binary":
        return this.binary(node, facts);
      case "assign":
      case "modify": {
        const value = this.evaluate(node.value, this.inTurn([node.target], facts));
        if (node.target.kind !== "variable") return unknown(either(value));
        const result = node.kind === "assign" ? value : unknown(either(value));
        return assigned(node.target.variable, result);
      }
      case "intrinsic":
        if (node.name === "__builtin_expect") return this.evaluate(node.args[0], facts);
    }
    return this.outcomeOf(node, this.inTurn(childrenOf(node), facts));
  }

  /** `facts` are those once its operands have been evaluated. */
  private outcomeOf(node: Expression, facts: Facts): Value {
    const local = localRead(node);
    const fact = local && facts?.get(local);
    if (typeof fact === "boolean") return fact ? { ifTrue: facts } : { ifFalse: facts };
    const success = this.successIn(node);
    if (!success) return { ...unknown(facts), equals: fact };
    if (!facts) return success;
    this.mayLinearizeAgain = true;
    return unknown(NO_FACTS);
  }

  /** Its value, if the linearizing CAS can succeed in it. */
  private successIn(node: Expression): Value | undefined {
    if (node.kind === "intrinsic")
      return this.all.isLinearizingCas(node) ? successOf(node) : undefined;
    const callee = node.kind === "call" ? calleeOf(node) : undefined;
    const result = callee && this.all.of(callee).result;
    if (!result || !either(result)) return undefined;
    return { ifTrue: result.ifTrue && NO_FACTS, ifFalse: result.ifFalse && NO_FACTS };
  }

  private binary({ operator, left, right }: ExpressionOf<"binary">, facts: Facts): Value {
    const first = this.evaluate(left, facts);
    const second = this.evaluate(right, either(first));
    const after = either(second);
    let equality: Value | undefined;
    if (isZero(right)) equality = negated(first);
    else if (isZero(left)) equality = negated(second);
    else if (first.equals === textOf(right) || second.equals === textOf(left)) {
      equality = { ifTrue: after };
    }
    if (equality && operator === "==") return equality;
    return equality && operator === "!=" ? negated(equality) : unknown(after);
  }
}
