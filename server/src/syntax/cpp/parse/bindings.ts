// Structured bindings: `auto [a, b] = pair;`.
import { syntaxError } from "../../c/problems";
import type { CodeSpan, Token } from "../../c/token";
import type { Expression, Variable } from "../../c/tree";
import { VOID } from "../../c/types";
import { notSupported } from "../errors";
import { elementOf, implied } from "../meaning/build";
import { cellOf, completeClass } from "../meaning/classes";
import { argumentsIn } from "../meaning/initialization";
import { hiddenLocal } from "../meaning/locals";
import { mismatch, named, objectOf, typeOf, type Initializer } from "../meaning/operands";
import type { CppParser } from "../parser";
import { isClass, isReference } from "../types";
import { parsePointers } from "./declarators";
import type { Specifiers } from "./specifiers";
import { parseInitializer } from "./variables";

export function atBindings(p: CppParser): boolean {
  return p.at("[") || (/^&&?$/.test(p.token.text) && p.peek().text === "[");
}

function partsOf(object: Expression, span: CodeSpan): Expression[] {
  const { type } = object;
  if (type.kind === "array")
    return Array.from({ length: Math.min(type.length ?? 0, 256) }, (_, index) =>
      elementOf(object, index),
    );
  if (!isClass(type)) throw mismatch("an array or a class", object);
  const info = completeClass(type, span);
  if (info.bases.length > 0 || info.hasHiddenMembers || info.scope.member("get")) {
    throw notSupported(
      "a structured binding to a class with bases, private members or `get`",
      span,
    );
  }
  const cells = info.members.map((member) => cellOf(object, member));
  return info.instanceOf?.template.name === "std::array" ? partsOf(cells[0], span) : cells;
}

export function parseBindings(
  p: CppParser,
  { type = VOID, words }: Specifiers,
  given?: Initializer,
): Variable[] {
  const start = p.position;
  if (!p.function) p.declaring = { text: "[...]", isFunction: false };
  if (!p.function || words.size > 0) throw notSupported("a static structured binding", p.here);
  const written = parsePointers(p)(type);
  const names: Token[] = [];
  p.expect("[");
  do names.push(p.expectName());
  while (p.accept(","));
  p.expect("]");
  const span = p.spanFrom(start);
  const initializer = given ?? parseInitializer(p);
  if (
    !isReference(written) &&
    argumentsIn(initializer).some((each) => typeOf(each).kind === "array")
  )
    throw notSupported("a structured binding that copies an array", span);
  const { entity, locals } = hiddenLocal(written, initializer, implied(span));
  const parts = partsOf(objectOf(entity.at(implied(span))), span);
  if (parts.length !== names.length)
    throw syntaxError(`this has ${parts.length} parts, not ${names.length}`, span);
  names.forEach(({ text }, index) => {
    const part = parts[index];
    p.names.declare(
      text,
      {
        kind: "object",
        type: part.type,
        isAutomatic: true,
        isCaptured: true,
        at: (use) => named({ ...part, span: use }),
      },
      p.place - 1,
    );
  });
  return locals;
}
