// Evaluates constant expressions, with the `constexpr` functions that they call. It knows integers,
// and references to them; for anything else there is no answer.
import { constantValue } from "../../c/constant";
import type { Expression, Statement, Variable } from "../../c/tree";
import * as typing from "../../c/typing";
import { functionCalled } from "./calls";

interface Cell {
  value?: Value;
}

type Value = bigint | Cell;
type Flow = "next" | "break" | "continue" | { result?: Value };

const MOST_STEPS = 200_000;
const DEEPEST_CALL = 200;

/** Made once, since it is thrown for every initialiser that is no constant. */
const NOT_CONSTANT = new Error("not a constant");

class Evaluator {
  private readonly cells = new Map<Variable, Cell>();

  constructor(
    private readonly budget: { steps: number },
    private readonly depth = 0,
  ) {}

  private cellOf(lvalue: Expression): Cell {
    if (lvalue.kind === "dereference") {
      const pointer = this.value(lvalue.pointer);
      if (typeof pointer !== "bigint") return pointer;
    }
    if (lvalue.kind !== "variable") throw NOT_CONSTANT;
    const cell = this.cells.get(lvalue.variable);
    const value = cell
      ? undefined
      : constantValue(typing.rvalue(typing.reference(lvalue.variable, lvalue.span)));
    if (!cell && value === undefined) throw NOT_CONSTANT;
    return cell ?? { value };
  }

  /** Leaves the arithmetic to C's folding, with the operands replaced by their values. */
  private fold(expression: Expression): bigint {
    const value = constantValue(expression);
    if (value === undefined) throw NOT_CONSTANT;
    return value;
  }

  private literal(expression: Expression): Expression {
    const value = this.value(expression);
    if (typeof value !== "bigint") throw NOT_CONSTANT;
    return typing.integer(value, expression.type, expression.span);
  }

  private isTrue(expression: Expression): boolean {
    return this.value(expression) !== 0n;
  }

  private call({ callee, args }: Expression & { kind: "call" }): Value {
    const func = functionCalled(callee);
    const definition = func?.isConstexpr && this.depth < DEEPEST_CALL && func.symbol.definition?.();
    if (!definition) throw NOT_CONSTANT;
    const inner = new Evaluator(this.budget, this.depth + 1);
    definition.type.parameters.forEach((parameter, i) =>
      inner.cells.set(parameter, { value: this.value(args[i]) }),
    );
    const flow = inner.run(definition.body);
    return (typeof flow === "object" ? flow.result : undefined) ?? 0n;
  }

  private modify(expression: Expression & { kind: "modify" }): Value {
    const { operator, target, operandType, type, span } = expression;
    const right = this.literal(expression.value);
    const cell = this.cellOf(target);
    const old = cell.value;
    if (typeof old !== "bigint") throw NOT_CONSTANT;
    const left = typing.convert(typing.integer(old, type, span), operandType);
    cell.value = this.fold(
      typing.convert({ kind: "binary", operator, left, right, type: operandType, span }, type),
    );
    return expression.yieldsOld ? old : cell.value;
  }

  value(expression: Expression): Value {
    if (this.budget.steps-- < 0 || expression.type.kind === "record") throw NOT_CONSTANT;
    switch (expression.kind) {
      case "read": {
        const { value } = this.cellOf(expression.operand);
        if (value === undefined) throw NOT_CONSTANT;
        return value;
      }
      case "address":
        return constantValue(expression) ?? this.cellOf(expression.operand);
      case "convert": {
        if (expression.operand.type.kind === "float") return this.fold(expression);
        const value = this.value(expression.operand);
        if (typeof value !== "bigint" || expression.type.kind === "void") return value;
        return this.fold({
          ...expression,
          operand: typing.integer(value, expression.operand.type, expression.span),
        });
      }
      case "binary":
        if (expression.left.type.kind === "float") return this.fold(expression);
        return this.fold({
          ...expression,
          left: this.literal(expression.left),
          right: this.literal(expression.right),
        });
      case "logical": {
        const left = this.isTrue(expression.left);
        return BigInt(
          left === (expression.operator === "||") ? left : this.isTrue(expression.right),
        );
      }
      case "conditional": {
        const { condition, ifTrue = condition, ifFalse } = expression;
        return this.value(this.isTrue(condition) ? ifTrue : ifFalse);
      }
      case "comma":
        this.value(expression.left);
        return this.value(expression.right);
      case "assign": {
        const value = this.value(expression.value);
        this.cellOf(expression.target).value = value;
        return value;
      }
      case "modify":
        return this.modify(expression);
      case "call":
        return this.call(expression);
      case "intrinsic":
        if (expression.name === "__builtin_expect") return this.value(expression.args[0]);
        if (expression.name === "__fenceline_assert" && this.isTrue(expression.args[0])) return 0n;
        throw NOT_CONSTANT;
      case "statements":
        if (this.runAll(expression.body) !== "next") throw NOT_CONSTANT;
        return expression.result ? this.value(expression.result) : 0n;
      default:
        return this.fold(expression);
    }
  }

  private runAll(body: Statement[]): Flow {
    for (const statement of body) {
      const flow = this.run(statement);
      if (flow !== "next") return flow;
    }
    return "next";
  }

  private loop({ form, start, condition, step, body }: Statement & { kind: "loop" }): Flow {
    if (start) this.run(start);
    for (
      let isFirst = form === "do";
      isFirst || !condition || this.isTrue(condition);
      isFirst = false
    ) {
      const flow = this.run(body);
      if (flow === "break") break;
      if (typeof flow === "object") return flow;
      if (step) this.value(step);
    }
    return "next";
  }

  private branch({ subject, cases, body }: Statement & { kind: "switch" }): Flow {
    const value = this.fold(this.literal(subject));
    const taken =
      cases.find(({ range }) => range && range.low <= value && value <= range.high) ??
      cases.find(({ range }) => !range);
    if (!taken) return "next";
    const statements = body.kind === "block" ? body.body : [];
    const first = statements.findIndex(
      (each) => each.kind === "label" && each.target === taken.target,
    );
    if (first < 0) throw NOT_CONSTANT;
    const flow = this.runAll(statements.slice(first));
    return flow === "break" ? "next" : flow;
  }

  private run(statement: Statement): Flow {
    if (this.budget.steps-- < 0) throw NOT_CONSTANT;
    switch (statement.kind) {
      case "empty":
      case "label":
        return "next";
      case "expression":
        this.value(statement.expression);
        return "next";
      case "declaration":
        for (const variable of statement.variables) {
          const cell: Cell = {};
          this.cells.set(variable, cell);
          if (variable.construction ?? variable.cleanup) throw NOT_CONSTANT;
          for (const { value } of variable.initializer ?? []) cell.value = this.value(value);
        }
        return "next";
      case "block":
        return this.runAll(statement.body);
      case "if": {
        const taken = this.isTrue(statement.condition) ? statement.then : statement.otherwise;
        return taken ? this.run(taken) : "next";
      }
      case "loop":
        return this.loop(statement);
      case "switch":
        return this.branch(statement);
      case "break":
      case "continue":
        return statement.kind;
      case "return":
        return { result: statement.value && this.value(statement.value) };
      default:
        throw NOT_CONSTANT;
    }
  }
}

/** `expression` must be a full-expression. */
export function evaluate(expression: Expression): bigint | undefined {
  const known = constantValue(expression);
  if (known !== undefined || expression.type.kind !== "integer") return known;
  try {
    const value = new Evaluator({ steps: MOST_STEPS }).value(expression);
    return typeof value === "bigint" ? value : undefined;
  } catch (error) {
    if (error === NOT_CONSTANT) return undefined;
    throw error;
  }
}
