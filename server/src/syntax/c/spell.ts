import { textOf } from "../../source/source-file";
import { withoutConversions, type Expression } from "./tree";
import type { Field } from "./types";

function operand(expression: Expression): string {
  const text = spell(expression);
  return /^[\w$]+(?:\.|->|[\w$]|\[[^\]]*\])*$/.test(text) ? text : `(${text})`;
}

/** The expression as the user wrote it, or as it would be written if a macro made it. */
export function spell(expression: Expression): string {
  if (!expression.span.fromMacro) return textOf(expression.span).replace(/\s+/g, " ");
  switch (expression.kind) {
    case "integer":
      return String(expression.value);
    case "float":
      return String(expression.value).replace(/^\d+$/, "$&.0");
    case "variable":
      return expression.variable.name;
    case "function":
      return expression.symbol.name;
    case "read":
    case "convert":
      return spell(expression.operand);
    case "address":
      return (
        (/array|function/.test(expression.operand.type.kind) ? "" : "&") + spell(expression.operand)
      );
    case "binary":
    case "logical":
      if (expression.operator === "^" && expression.type.kind === "float")
        return `-${operand(expression.left)}`;
      return `${operand(expression.left)} ${expression.operator} ${operand(expression.right)}`;
    case "call":
    case "intrinsic": {
      const callee = expression.kind === "call" ? operand(expression.callee) : expression.written;
      return `${callee}(${expression.args.map(spell).join(", ")})`;
    }
    case "offset":
      return `${operand(expression.pointer)} ${expression.operator} ${operand(expression.index)}`;
    case "dereference": {
      const { pointer } = expression;
      if (pointer.kind !== "offset" || pointer.operator !== "+") return spellTarget(pointer);
      return `${operand(pointer.pointer)}[${spell(pointer.index)}]`;
    }
    case "member": {
      let { object } = expression;
      const name = shownName(expression.field);
      if (name === "" && expression.field.name !== "") return spell(object);
      while (object.kind === "member" && object.field.name === "") object = object.object;
      if (object.kind === "dereference" && object.pointer.kind !== "offset") {
        return `${operand(object.pointer)}->${name}`;
      }
      return `${operand(object)}.${name}`;
    }
    default:
      return textOf(expression.span).replace(/\s+/g, " ");
  }
}

/** The object that `pointer` points at: `x` for `&x`, and `*p` for `p`. */
export function spellTarget(pointer: Expression): string {
  const bare = withoutConversions(pointer);
  if (bare.kind === "address" && bare.operand.type.kind !== "array") return spell(bare.operand);
  return `*${operand(bare)}`;
}

/** The main member of a class of our headers goes by the name of its object; the rest lose their `__`. */
export function shownName({ name, span }: Pick<Field, "name" | "span">): string {
  if (name === "__fenceline_word") return "";
  return span.file.path.startsWith("<c++/") ? name.replace(/^__/, "") : name;
}
