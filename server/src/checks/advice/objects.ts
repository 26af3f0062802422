// What kind of object a write or a flush is of, going by how it is written.
import type { Program } from "../../program/program";
import { encloses, type Span } from "../../source/source-file";
import { withoutConversions, type Expression } from "../../syntax/c/tree";
import { walk } from "../../syntax/c/walk";

/** A global, a struct type, the member that points to a buffer, or a parameter that does. */
function kindOfObject(lvalue: Expression): object | undefined {
  if (lvalue.kind === "member") return kindOfObject(lvalue.object);
  if (lvalue.kind === "dereference") return kindOfTarget(lvalue.pointer);
  return lvalue.kind === "variable" ? lvalue.variable : undefined;
}

function kindOfTarget(expression: Expression): object | undefined {
  const { type } = expression;
  if (expression.kind === "address") return kindOfObject(expression.operand);
  if (expression.kind === "offset") return kindOfTarget(expression.pointer);
  if (type.kind === "pointer" && type.target.kind === "record") return type.target.record;
  if (expression.kind === "convert") return kindOfTarget(expression.operand);
  if (expression.kind !== "read") return undefined;
  const { operand } = expression;
  return operand.kind === "member" ? operand.field : kindOfObject(operand);
}

/** The innermost assignment or call that holds a place. */
export function actionAt({ unit }: Program, span: Span): Expression | undefined {
  let found: Expression | undefined;
  for (const { body } of unit?.functions.filter((each) => encloses(each.body.span, span)) ?? []) {
    walk(body, (node) => {
      const isAction =
        node.kind === "assign" ||
        node.kind === "modify" ||
        node.kind === "call" ||
        node.kind === "intrinsic";
      if (isAction && encloses(node.span, span)) found = node;
    });
  }
  return found;
}

/** Of what an assignment writes, or of what the first argument of a call points to. */
export function kindAt(program: Program, span: Span): object | undefined {
  const action = actionAt(program, span);
  if (action?.kind === "assign" || action?.kind === "modify") return kindOfObject(action.target);
  const first = action && "args" in action ? action.args.at(0) : undefined;
  return first && kindOfTarget(withoutConversions(first));
}
