// Passes over code without reading it.
import { isKeyword } from "../keywords";
import type { CppParser } from "../parser";
import { isDependent } from "../types";

const OPENER = /^[([{]$/;
const TERMINATOR = /^[;)\]}]$/;

/** Whether the `<` at the cursor may open a template's arguments, judged by the name before it. */
function opensArguments(p: CppParser): boolean {
  const { kind, text } = p.peek(-1);
  if (kind !== "name") return false;
  if (isKeyword(text)) return /_cast$|^template$/.test(text);
  const lead = p.peek(-2).text;
  if (lead === "template") return true;
  if (lead === "." || lead === "->") return false;
  if (lead !== "::")
    return !/^(object|member|pattern|pack|deferred)$/.test(p.find(text)?.kind ?? "");
  const qualifier = p.find(p.peek(-3).text);
  return p.peek(-3).text !== ">" && !(qualifier?.kind === "type" && isDependent(qualifier.type));
}

/** At `<`: moves past the `>` that closes it, if one does. */
export function skipAngles(p: CppParser): boolean {
  const start = p.position;
  p.advance();
  for (let depth = 1; depth > 0;) {
    if (p.atEnd || TERMINATOR.test(p.token.text)) {
      p.seek(start);
      return false;
    }
    if (p.at("<") && opensArguments(p)) depth++;
    if (p.at(">")) depth--;
    if (OPENER.test(p.token.text)) p.skipBrackets();
    else p.advance();
  }
  return true;
}

/** One token, or all that a bracket encloses. */
export function skipOne(p: CppParser): void {
  if (OPENER.test(p.token.text)) return p.skipBrackets();
  if (p.at("<") && opensArguments(p) && skipAngles(p)) return;
  if (p.advance().text === "sizeof") p.accept("...");
}

/** Stops also at a `;`, or a bracket that closes an outer one. */
export function skipUntil(p: CppParser, stop = TERMINATOR): void {
  while (!p.atEnd && !stop.test(p.token.text) && !TERMINATOR.test(p.token.text)) skipOne(p);
}

/** The marks in skipped code are left to whatever reads it later. */
function leavingMarks(p: CppParser, skip: () => void): void {
  const start = p.position;
  skip();
  for (const position of p.marks.keys()) {
    if (position > start && position < p.position) p.marks.delete(position);
  }
}

export function skipHandlers(p: CppParser): void {
  leavingMarks(p, () => {
    while (p.accept("catch")) {
      if (p.at("(")) p.skipBrackets();
      if (p.at("{")) p.skipBrackets();
    }
  });
}

/** A function's body, with a constructor's initialisers before it. */
export function skipBody(p: CppParser): void {
  leavingMarks(p, () => {
    p.accept("try");
    if (p.accept(":")) {
      do {
        skipUntil(p, /^[({]$/);
        if (OPENER.test(p.token.text)) p.skipBrackets();
        p.accept("...");
      } while (p.accept(","));
    }
    if (!p.at("{")) throw p.expected("`{`");
    p.skipBrackets();
  });
  skipHandlers(p);
}

/** From a class's bases to its closing brace. */
export function skipClassBody(p: CppParser): void {
  skipUntil(p, /^\{$/);
  skipBody(p);
}

function skipOperatorName(p: CppParser): void {
  p.advance();
  if (OPENER.test(p.token.text)) p.skipBrackets();
  else p.advance();
}

export function skipDeclaration(p: CppParser): void {
  const start = p.position;
  let endsWithBrace = false;
  let hasValue = false;
  let inInitializers = false;
  leavingMarks(p, () => {
    while (!p.atEnd && !p.accept(";")) {
      const [before, { text }] = [p.peek(-1), p.token];
      if (text === "}" && p.position > start) return;
      if (text === "operator") skipOperatorName(p);
      else skipOne(p);
      const isOperand = /^(alignas|__attribute__|decltype|_Atomic)$/.test(before.text);
      endsWithBrace ||= (text === "(" && !isOperand) || text === "namespace";
      hasValue ||= text === "=";
      inInitializers ||= text === ":" && endsWithBrace;
      const initializesMember = inInitializers && (before.kind === "name" || before.text === ">");
      const goesOn = hasValue || initializesMember || /^(\{|&&|\|\||,)$/.test(p.token.text);
      if (text === "}" || (text === "{" && endsWithBrace && !goesOn)) return skipHandlers(p);
    }
  });
}

function skipHeader(p: CppParser): void {
  p.advance();
  p.accept("constexpr");
  if (p.at("(")) p.skipBrackets();
}

function skipNested(p: CppParser): void {
  while (p.at("[") && p.peek().text === "[") p.skipBrackets();
  const { text } = p.token;
  if (text === "{" || text === "try") return skipBody(p);
  if (/^(if|for|while|switch)$/.test(text)) {
    skipHeader(p);
    p.nested(() => skipNested(p));
    if (text === "if" && p.accept("else")) skipNested(p);
    return;
  }
  if (p.accept("do")) p.nested(() => skipNested(p));
  while (!p.atEnd && !p.at("}") && !p.accept(";")) {
    if (OPENER.test(p.token.text)) p.skipBrackets();
    else p.advance();
  }
}

export function skipStatement(p: CppParser): void {
  leavingMarks(p, () => skipNested(p));
}
