// Claims and `observe`: functions over the final state.
import type { Span } from "../../source/source-file";
import { COST_NAMES } from "../../syntax/annotations/annotation";
import { layoutOf } from "../../syntax/c/layout";
import { LIMITS } from "../../syntax/c/limits";
import { syntaxError, unsupported } from "../../syntax/c/problems";
import { spell } from "../../syntax/c/spell";
import { isLvalue, type Expression } from "../../syntax/c/tree";
import { BOOL, INT, isScalar } from "../../syntax/c/types";
import { binary, convert, dereference, integer, rvalue } from "../../syntax/c/typing";
import { childrenOf, walk, type Node } from "../../syntax/c/walk";
import type { FunctionId, Observable } from "../program";
import { I64 } from "../value";
import { value } from "./expressions";
import { Frame } from "./frame";
import type { Module } from "./module";
import { scalarShapeOf } from "./representation";

function keyOf(lvalue: Expression): string {
  return spell(lvalue).replace(/\s+/g, "");
}

function namesLocal(lvalue: Expression): boolean {
  let found = false;
  walk(lvalue, (node) => {
    found ||= node.kind === "threadVariable" && node.variable.storage === "automatic";
  });
  return found;
}

/** The bits of -0.0 are not zero. */
function asTest(condition: Expression): Expression {
  return condition.type.kind === "float" ? convert(condition, BOOL) : condition;
}

export class Conditions {
  readonly observables: Observable[] = [];
  private readonly keys = new Set<string>();

  constructor(private readonly module: Module) {}

  private functionOf(name: string, expression: Expression, span: Span): FunctionId {
    const f = new Frame(this.module);
    f.isCondition = true;
    f.emit({ op: "return", values: [value(f, expression)] }, span);
    const func = f.toFunction(name, span);
    const refused = func.code.find((instruction) => instruction.op === "unsupported");
    if (refused) throw unsupported(refused.message, refused.span);
    return this.module.add(func);
  }

  private addScalar(lvalue: Expression, key: string): void {
    if (this.keys.has(key)) return;
    this.keys.add(key);
    const { span, type } = lvalue;
    const read = this.functionOf(key, rvalue(lvalue), span);
    this.observables.push({
      key,
      span,
      isGlobal: !namesLocal(lvalue),
      shape: scalarShapeOf(type, span),
      read,
    });
  }

  /** An array or struct is observed scalar by scalar. */
  private addObject(lvalue: Expression, key: string, limit: number): void {
    const { type, span } = lvalue;
    const isTooLong = type.kind === "array" && (type.length ?? 0) > LIMITS.copiedScalars;
    if (this.observables.length > limit || isTooLong) {
      throw unsupported(
        `this has too many scalars to observe: the limit is ${LIMITS.copiedScalars}`,
        span,
      );
    }
    if (type.kind === "record") {
      for (const field of layoutOf(type, span).fields) {
        const member: Expression = {
          kind: "member",
          object: lvalue,
          field,
          type: field.type,
          span,
        };
        this.addObject(member, field.name === "" ? key : `${key}.${field.name}`, limit);
      }
    } else if (type.kind === "array") {
      for (let index = 0; index < (type.length ?? 0); index++) {
        const element = dereference(binary("+", lvalue, integer(index, INT, span), span), span);
        this.addObject(element, `${key}[${index}]`, limit);
      }
    } else {
      this.addScalar(lvalue, key);
    }
  }

  observe(item: Expression): void {
    if (!isLvalue(item))
      throw syntaxError("`observe` takes variables, their members and their elements", item.span);
    this.addObject(item, keyOf(item), this.observables.length + LIMITS.copiedScalars);
  }

  /** Each lvalue that is not part of a larger one. */
  private addNamed(node: Node): void {
    const loaded = node.kind === "intrinsic" && node.name === "__atomic_load_n" && node.args[0];
    const lvalue =
      node.kind === "read" ? node.operand : loaded && loaded.kind === "address" && loaded.operand;
    if (lvalue && isLvalue(lvalue) && isScalar(lvalue.type)) this.addScalar(lvalue, keyOf(lvalue));
    else childrenOf(node).forEach((child) => this.addNamed(child));
  }

  costTest(expression: Expression, span: Span): FunctionId {
    walk(expression, (node) => {
      if (node.kind !== "threadVariable") return;
      const slot = (COST_NAMES as readonly string[]).indexOf(node.variable.name);
      this.module.exportSlot(node.thread, node.variable, 0, I64, slot);
    });
    return this.functionOf("cost", asTest(expression), span);
  }

  condition(expression: Expression, span: Span): FunctionId {
    this.addNamed(expression);
    return this.functionOf("condition", asTest(expression), span);
  }
}
