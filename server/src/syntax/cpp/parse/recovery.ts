// Goes on after code that cannot be read. Its fault is reported only where it is used or run.
import type { Refusal } from "../../../source/diagnostic";
import type { Span } from "../../../source/source-file";
import { recoverable, unsupported } from "../../c/problems";
import { siteOf, type Token } from "../../c/token";
import { CONSTRUCTOR, type Entity } from "../entities";
import { harden } from "../errors";
import { isKeyword } from "../keywords";
import { refusingDefinition } from "../meaning/definitions";
import { CONVERSION } from "../meaning/user-conversions";
import type { CppParser } from "../parser";
import type { Scope } from "../scope";
import { skipAttributes } from "./attributes";
import { lookingAhead } from "./lookahead";
import { operatorAt } from "./names";
import { skipAngles, skipDeclaration, skipOne, skipStatement } from "./skip";

/** What fails inside our headers is a gap in them, and is shown at the code that led there. */
export function blamed(p: CppParser, error: unknown, span: Span): Refusal {
  const refusal = recoverable(error);
  const { code, message } = refusal.diagnostic;
  if (refusal.diagnostic.span.file.isLibrary) {
    const text =
      code === "syntax" ? `this use of the standard library is not modelled: ${message}` : message;
    return unsupported(text, span);
  }
  p.shared.isIllFormed ||= code === "syntax";
  return harden(refusal);
}

function excuseNames(p: CppParser, start: number, refusal: Refusal): Token[] {
  const tokens = p.tokens.slice(start, p.position);
  if (!siteOf(p.peek(-1)).file.isLibrary) {
    for (const { kind, text } of tokens) if (kind === "name") p.unknown.excuse(text, refusal);
  }
  return tokens;
}

export function recoverStatement(p: CppParser, start: number, error: unknown): Refusal {
  recoverable(error);
  p.seek(start);
  skipStatement(p);
  if (p.position === start) p.advance();
  const first = p.function?.first ?? {};
  const own = blamed(p, error, p.spanFrom(start));
  // The earlier statement may have declared what this one was found to lack.
  const refusal = own.diagnostic.code === "syntax" && first.refusal ? first.refusal : own;
  const words = excuseNames(p, start, refusal).map(({ text }) => text);
  first.refusal ??= refusal;
  first.losesReturn ||= words.includes("return");
  const losesCase = words.some(
    (word, index) => /^(case|default)$/.test(word) && !words.slice(0, index).includes("switch"),
  );
  if (losesCase && p.function?.switch) p.function.switch.refusal = refusal;
  return refusal;
}

export interface Declared {
  text: string;
  isFunction: boolean;
  isType?: boolean;
  /** Of a qualified name. */
  scope?: Scope;
}

function operatorName(p: CppParser): string {
  p.advance();
  if (p.at("(") || p.at("[")) return `operator${p.token.text}${p.peek().text}`;
  if (p.at("new") || p.at("delete"))
    return `operator ${p.token.text}${p.peek().text === "[" ? "[]" : ""}`;
  return p.token.kind === "punctuator" ? `operator${operatorAt(p)}` : CONVERSION;
}

/** The name that a declaration seems to declare, judged by its tokens alone. */
function guessDeclared(p: CppParser, end: number): Declared | undefined {
  let text: string | undefined;
  while (p.position < end) {
    skipAttributes(p);
    const { token } = p;
    if (p.at("operator")) return { text: operatorName(p), isFunction: true };
    const isOperand = /^(decltype|_Atomic|explicit|requires)$/.test(p.peek(-1).text);
    if (p.at("(") && /^[*&]$/.test(p.peek().text))
      return { text: p.peek(2).text, isFunction: false };
    if (/^[(={[;,:]$/.test(token.text) && !isOperand) break;
    if (token.kind === "name" && !isKeyword(token.text) && token.text !== "final")
      text = token.text;
    if (!p.at("<") || !skipAngles(p)) skipOne(p);
  }
  if (text === undefined) return undefined;
  const isConstructor = p.at("(") && text === p.names.home.owner?.name;
  return { text: isConstructor ? CONSTRUCTOR : text, isFunction: p.at("(") };
}

/** Whatever uses the name is refused. A function's other overloads may not be the best any more. */
function poison(
  p: CppParser,
  { text, isFunction, scope }: Declared,
  refusal: Refusal,
  place: number,
): void {
  const home = scope ?? p.names.home;
  const entry = home.entries.get(text);
  if (entry?.entity.kind === "template") entry.entity.refusal = refusal;
  else if (isFunction && entry?.entity.kind !== "object")
    home.addOverload(text, { kind: "refused", refusal, place });
  else home.declare(text, { kind: "refused", refusal }, entry?.place ?? place);
}

function isOwnCode(entity: Entity | undefined): boolean {
  if (entity?.kind === "functions") return true;
  if (entity?.kind === "object") return entity.value === undefined;
  return entity?.kind === "template"
    ? !entity.head.span.file.isLibrary
    : entity?.kind === "type" && entity.type.kind === "record";
}

/** A global is made before `main`, whether anything uses it or not. That may run the user's code. */
function mayRunCode(p: CppParser, tokens: Token[], declared: string): boolean {
  const has = (words: RegExp): boolean => tokens.some(({ text }) => words.test(text));
  if (/^(template|typedef|using|static_assert|namespace|enum)$/.test(tokens[0].text)) return false;
  if (has(/^(constexpr|constinit)$/) && !has(/^\{$/)) return false;
  if (tokens[0].text === "extern" && !has(/^[=({]$/)) return false;
  if (/^(class|struct|union)$/.test(tokens[0].text) && !p.declaring) return false;
  if (has(/^(class|struct|union)$/) && has(/^\{$/)) return true;
  const isOwn = ({ kind, text }: Token, index: number): boolean => {
    const isOfStd = tokens[index - 1]?.text === "::" && tokens[index - 2]?.text === "std";
    const entity = kind === "name" && text !== declared && !isOfStd ? p.find(text) : undefined;
    return entity?.kind === "namespace" ? entity.scope !== p.shared.std : isOwnCode(entity);
  };
  // What could not be read of a declarator, such as an array's length, is a constant.
  const end =
    p.declaring || has(/^[={]$/) ? undefined : tokens.findIndex(({ text }) => text === declared);
  return tokens.slice(0, end).some(isOwn);
}

/** Skips the declaration at `start`, whose reading threw `error`. */
export function recoverDeclaration(
  p: CppParser,
  start: number,
  error: unknown,
): { refusal: Refusal; declared?: Declared } {
  recoverable(error);
  p.seek(start);
  const { place } = p;
  skipDeclaration(p);
  const end = p.position;
  const refusal = blamed(p, error, p.spanFrom(start));
  const declared = p.declaring ?? lookingAhead(p, () => (p.seek(start), guessDeclared(p, end)));
  const tokens = excuseNames(p, start, refusal);
  const isGlobal =
    p.names.home.kind === "namespace" ||
    (!p.names.isInstance && tokens.some(({ text }) => text === "inline"));
  const isObject = declared && !declared.isFunction && !declared.isType;
  if (isObject && isGlobal && mayRunCode(p, tokens, declared.text)) {
    p.shared.constructors.push(refusingDefinition(declared.text, p.spanFrom(start), refusal));
  }
  if (declared) poison(p, declared, refusal, place);
  return { refusal, declared };
}
