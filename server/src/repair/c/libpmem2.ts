// libpmem2 has no flush to call by name: the file keeps the functions in pointers of its own.
import { spell } from "../../syntax/c/spell";
import type { Span } from "../../source/source-file";
import { withoutConversions, type Expression } from "../../syntax/c/tree";
import type { TranslationUnit } from "../../syntax/c/unit";
import { walk } from "../../syntax/c/walk";

type Role = "persist" | "flush" | "drain";

export interface FunctionPointer {
  role: Role;
  text: string;
  /** The declaration of the variable that it starts with. */
  definedBy: Span;
  /** The function in which that variable is known, unless it is a global. */
  within?: Span;
}

function roleOf(value: Expression | undefined): Role | undefined {
  const call = value && withoutConversions(value);
  if (call?.kind !== "call") return undefined;
  return /^pmem2_get_(persist|flush|drain)_fn$/.exec(spell(call.callee))?.[1] as Role | undefined;
}

function holderOf(lvalue: Expression): object | undefined {
  if (lvalue.kind === "member") return lvalue.field;
  return lvalue.kind === "variable" ? lvalue.variable : undefined;
}

function rolesIn({ functions }: TranslationUnit): Map<object | undefined, Role | undefined> {
  const roles = new Map<object | undefined, Role | undefined>();
  const note = (holder: object | undefined, role: Role | undefined): void => {
    if (holder && role) roles.set(holder, role);
  };
  for (const { body } of functions) {
    walk(body, (node) => {
      if (node.kind === "assign") note(holderOf(node.target), roleOf(node.value));
      if (node.kind !== "declaration") return;
      for (const each of node.variables) note(each, roleOf(each.initializer?.at(0)?.value));
    });
  }
  return roles;
}

/** The pointers through which the file already calls, as each function spells them. */
export function functionPointers(unit: TranslationUnit): FunctionPointer[] {
  const roles = rolesIn(unit);
  const pointers = new Map<string, FunctionPointer>();
  for (const { body } of roles.size > 0 ? unit.functions : []) {
    walk(body, (node) => {
      if (node.kind !== "call" || node.callee.kind !== "read") return;
      const role = roles.get(holderOf(node.callee.operand));
      const text = spell(node.callee);
      if (!role || !/^\w+((\.|->)\w+)*$/.test(text)) return;
      walk(node.callee, (part) => {
        if (part.kind !== "variable") return;
        const { span: definedBy, storage } = part.variable;
        const isGlobal = storage !== "automatic" && unit.globals.includes(part.variable);
        const within = isGlobal ? undefined : body.span;
        pointers.set(`${text} ${within?.start}`, { role, text, definedBy, within });
      });
    });
  }
  return [...pointers.values()];
}
