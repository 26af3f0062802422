// The spelling of types, and their identity.
import type { Type } from "../c/types";
import type { Argument } from "./entities";
import { CONST, cvOf, extras, referenceKind, VOLATILE, type Pattern } from "./types";

const serials = new WeakMap<object, number>();
let serialCount = 0;

function serialOf(thing: object): string {
  if (!serials.has(thing)) serials.set(thing, serialCount++);
  return `#${serials.get(thing)}`;
}

function spellPattern(pattern: Pattern, isKey: boolean): string {
  switch (pattern.form) {
    case "parameter": {
      const { name, depth, index } = pattern.parameter;
      return isKey ? `$${depth}.${index}` : name;
    }
    case "applied":
    case "instance": {
      const args = pattern.args.map((argument) => spell(argument, isKey));
      return `${spell(pattern.template, isKey)}<${args.join(", ")}>`;
    }
    case "expansion":
      return `${spell(pattern.of, isKey)}...`;
    case "opaque":
      return pattern.text;
    case "deduced":
      return spell(pattern.template, isKey);
    default:
      return pattern.form;
  }
}

function spellUnqualified(type: Type, isKey: boolean): string {
  const { enumeration, pattern, lengthPattern, methodOf, isNullptr } = extras(type);
  if (enumeration) return isKey ? serialOf(enumeration) : enumeration.name;
  if (pattern) return spellPattern(pattern, isKey);
  if (isNullptr) return "std::nullptr_t";
  switch (type.kind) {
    case "pointer": {
      const mark = { lvalue: "&", rvalue: "&&", none: "*" }[referenceKind(type) ?? "none"];
      return spell(type.target, isKey) + mark;
    }
    case "array": {
      const length = lengthPattern ? spell(lengthPattern, isKey) : (type.length ?? "");
      return `${spell(type.element, isKey)}[${length}]`;
    }
    case "function": {
      const parameters = type.parameters.map((parameter) => spell(parameter.type, isKey));
      if (type.isVariadic) parameters.push("...");
      const owner = methodOf ? ` of ${spell(methodOf, isKey)}` : "";
      return `${spell(type.returns, isKey)}(${parameters.join(", ")})${owner}`;
    }
    case "record":
      return isKey ? serialOf(type.record) : (type.record.tag ?? "{...}");
    case "unknown":
      return isKey ? `?${type.refusal.message}` : "unknown";
    case "void":
      return "void";
    default:
      return type.name === "_Bool" ? "bool" : type.name;
  }
}

function spell(argument: Argument, isKey: boolean): string {
  if (argument.kind === "constant") {
    const type = argument.isForAuto ? spell(argument.type, isKey) : "int";
    return type === "int" ? String(argument.value) : `(${type})${argument.value}`;
  }
  if (argument.kind === "template") return isKey ? serialOf(argument) : argument.name;
  const bare = spellUnqualified(argument, isKey);
  const text = argument.isAtomic ? `std::atomic<${bare}>` : bare;
  const cv = argument.kind === "array" ? 0 : cvOf(argument);
  const words = [cv & CONST ? ["const"] : [], cv & VOLATILE ? ["volatile"] : []].flat();
  return (argument.kind === "pointer" ? [text, ...words] : [...words, text]).join(" ");
}

/** For messages. */
export function nameOf(argument: Argument): string {
  return spell(argument, false);
}

/** Equal for equal types, constants and templates, and for no others. */
export function keyOf(...args: Argument[]): string {
  return args.map((argument) => spell(argument, true)).join(",");
}

export function areSame(a: Argument, b: Argument): boolean {
  return a === b || (a.kind === b.kind && keyOf(a) === keyOf(b));
}
