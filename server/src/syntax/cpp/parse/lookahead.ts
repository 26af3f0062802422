// Tells types and declarations from expressions. Each test leaves the cursor where it was.
import type { Entity } from "../entities";
import { BASIC_TYPE_WORDS, SPECIFIER_WORDS, TYPE_WORDS } from "../keywords";
import type { CppParser } from "../parser";
import { atAttribute } from "./attributes";
import { atName, parseName } from "./names";
import { skipUntil } from "./skip";
import { ellipsisAhead } from "./packs";

export function lookingAhead<T>(p: CppParser, look: () => T): T {
  const start = p.position;
  try {
    return look();
  } finally {
    p.seek(start);
  }
}

export function namesType(entity: Entity | undefined): boolean {
  return entity?.kind === "type" || (entity?.kind === "template" && entity.form !== "variable");
}

/** Passes a type that could start an expression, as in `T(x)`. Says whether the code is a type. */
function passType(p: CppParser): "no" | "maybe" | "yes" {
  if (p.accept("typename")) {
    parseName(p);
  } else if (BASIC_TYPE_WORDS.has(p.token.text)) {
    p.advance();
  } else if (atName(p)) {
    if (!namesType(parseName(p).entity)) return "no";
  } else {
    return TYPE_WORDS.has(p.token.text) ? "yes" : "no";
  }
  return p.at("{") ? "no" : p.at("(") ? "maybe" : "yes";
}

/** At `C::*`. */
export function atMemberPointer(p: CppParser): boolean {
  if (!p.atName || !/^(::|<)$/.test(p.peek().text)) return false;
  return lookingAhead(p, () => {
    skipUntil(p, /^[*&(,={]$|^operator$/);
    return p.at("*") && p.peek(-1).text === "::";
  });
}

/** At `(`: passes it if it holds nothing but a declarator. Says what that has. */
function passGroup(p: CppParser): { hasName: boolean; hasPointer: boolean } | undefined {
  p.advance();
  const start = p.position;
  if (atMemberPointer(p)) skipUntil(p, /^\*$/);
  while (/^(\*|&|&&|const|volatile)$/.test(p.token.text)) p.advance();
  const hasPointer = p.position > start;
  const hasName = p.atName && !!p.advance();
  while (hasPointer && p.at("[")) p.skipBrackets();
  return p.accept(")") ? { hasName, hasPointer } : undefined;
}

/** Whether a type with no name follows, as in a cast or a template's arguments. */
export function atTypeId(p: CppParser): boolean {
  return lookingAhead(p, () => {
    const answer = passType(p);
    if (answer !== "maybe") return answer === "yes";
    if (p.inTemplateArguments && atParameters(p)) return true;
    const group = passGroup(p);
    return !!group?.hasPointer && !group.hasName;
  });
}

export function atDeclaration(p: CppParser): boolean {
  if (SPECIFIER_WORDS.has(p.token.text) || atAttribute(p)) return true;
  return lookingAhead(p, () => {
    const answer = passType(p);
    if (answer !== "maybe") return answer === "yes";
    const group = passGroup(p);
    if (!group?.hasName) return false;
    return /^[;={[]$/.test(p.token.text) || (group.hasPointer && p.at("("));
  });
}

/** At a name that is not known. In `Thread t(std::bind(f));` what follows shows it to be no type. */
function mayStartParameter(p: CppParser): boolean {
  parseName(p);
  if (p.at("(")) return !!passGroup(p)?.hasPointer && /^[([]$/.test(p.token.text);
  return p.token.kind === "name" || /^([*&,)[=]|&&|\.\.\.)$/.test(p.token.text);
}

function atParameter(p: CppParser): boolean {
  if (p.at("...") || p.at("register") || atAttribute(p)) return true;
  // An empty pack does not show what it is a pack of. No function is declared with one in a block.
  if (ellipsisAhead(p, /^(,|=|\.\.\.)$/) !== undefined) return !p.function;
  return lookingAhead(p, () => {
    const name = lookingAhead(p, () => (atName(p) ? parseName(p) : undefined));
    const kind = name?.entity?.kind ?? "refused";
    // A type that is not known.
    if (name && (kind === "refused" || name.dependsOn))
      return !p.function && (!!name.dependsOn || mayStartParameter(p));
    const answer = passType(p);
    if (answer !== "maybe") return answer === "yes";
    return (atParameters(p) || !!passGroup(p)) && /^[,)([=]$/.test(p.token.text);
  });
}

/** At `(`. What can be read as parameters is, as in the notorious `Guard g(Lock(m));`. */
export function atParameters(p: CppParser): boolean {
  return lookingAhead(p, () =>
    p.bracketed(() => {
      p.advance();
      if (p.at(")")) return true;
      do {
        if (!atParameter(p)) return false;
        skipUntil(p, /^,$/);
      } while (p.accept(","));
      return true;
    }),
  );
}
