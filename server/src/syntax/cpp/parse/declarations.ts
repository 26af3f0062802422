// Declarations, in a namespace, a class or a block.
import { parseText } from "../../c/parse/literals";
import { syntaxError } from "../../c/problems";
import type { Variable } from "../../c/tree";
import type { Type } from "../../c/types";
import { HardError, notSupported } from "../errors";
import type { CppParser } from "../parser";
import { atBindings, parseBindings } from "./bindings";
import { addAnonymousMember, parseMemberVariable } from "./members";
import { parseDeclarator, type Declarator } from "./declarators";
import { isConstantlyTrue, parseAssignment } from "./expressions";
import { parseFunction } from "./functions";
import { parseLinkage, parseNamespace, parseUsing } from "./namespaces";
import { blamed } from "./recovery";
import { skipDeclaration } from "./skip";
import { parseSpecifiers, type Specifiers } from "./specifiers";
import { atGuide, definesFriend, parseAbbreviated, parseTemplate } from "./templates";
import { parseVariable } from "./variables";

/** One that we cannot work out is left to the compiler: it changes nothing that runs. */
function parseStaticAssert(p: CppParser): void {
  const start = p.position;
  let failure: string | undefined;
  try {
    p.advance();
    p.expect("(");
    const holds = isConstantlyTrue(parseAssignment(p));
    if (!holds) failure = p.accept(",") ? `: ${parseText(p)}` : "";
  } catch (error) {
    blamed(p, error, p.here);
  }
  p.seek(start);
  skipDeclaration(p);
  if (failure === undefined) return;
  const error = new HardError(`this static assertion fails${failure}`, p.spanFrom(start));
  if (p.names.kind !== "namespace") throw error;
  p.problems.add(error.diagnostic);
}

function declareTypedef(p: CppParser, { text, type, align }: Declarator): void {
  if (type.kind === "record") type.record.tag ??= p.names.qualify(text);
  const aligned: Type = align === undefined ? type : { ...type, align };
  p.names.home.declare(text, { kind: "type", type: aligned }, p.place);
}

/** Returns the automatic variables declared, or undefined if a function's body ended it all. */
function parseOne(p: CppParser, specifiers: Specifiers, start: number): Variable[] | undefined {
  const isMember = p.names.home.kind === "class";
  const declarator = parseDeclarator(p, specifiers, isMember && p.at(":") ? "abstract" : "named");
  const { name, text, type } = declarator;
  const isTypedef = specifiers.words.has("typedef");
  const isFunction = type.kind === "function" && !isTypedef;
  p.declaring = { text, isFunction, isType: isTypedef, scope: name?.scope };
  if (isTypedef) declareTypedef(p, declarator);
  else if (isFunction) return parseFunction(p, specifiers, declarator) ? undefined : [];
  else if (isMember && !name?.scope) parseMemberVariable(p, specifiers, declarator, start);
  else return parseVariable(p, specifiers, declarator).locals;
  return [];
}

function parseDeclarators(p: CppParser): Variable[] {
  const start = p.position;
  const specifiers = parseSpecifiers(p, { mayOmitType: true });
  const locals: Variable[] = [];
  const { type } = specifiers;
  if (p.at(";") && type?.kind === "record" && !type.record.tag && p.peek(-1).text !== ">") {
    addAnonymousMember(p, type, specifiers);
  } else if (type && atBindings(p)) {
    locals.push(...parseBindings(p, specifiers));
  } else if (!p.at(";")) {
    do {
      const declared = p.with({ names: p.names }, () => parseOne(p, specifiers, start));
      if (!declared) return locals;
      locals.push(...declared);
    } while (p.accept(","));
  }
  p.expectSemicolon();
  return locals;
}

function parseSpecial(p: CppParser): boolean {
  const { text } = p.token;
  const next = p.peek();
  if (text === "asm") throw notSupported("assembly outside a function", p.here);
  if (text === "}") throw syntaxError("this `}` closes nothing", p.here);
  if (text === "namespace" || (text === "inline" && next.text === "namespace")) parseNamespace(p);
  else if (text === "extern" && next.kind === "string") parseLinkage(p);
  else if (text === "using") parseUsing(p);
  else if (text === "static_assert") parseStaticAssert(p);
  else if (text === "template" || atGuide(p)) parseTemplate(p);
  // Access is not checked, so only a friend that is defined here matters.
  else if ((text === "extern" && next.text === "template") || definesFriend(p) === false)
    skipDeclaration(p);
  else return p.accept(";") || parseAbbreviated(p);
  return true;
}

/** Returns the automatic variables declared. */
export function parseDeclaration(p: CppParser): Variable[] {
  p.declaring = undefined;
  while (p.accept("__extension__"));
  return parseSpecial(p) ? [] : parseDeclarators(p);
}
