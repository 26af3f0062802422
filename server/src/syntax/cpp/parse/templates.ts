// The declarations of templates. Each notes where its text is, for its instances to read.
import { syntaxError } from "../../c/problems";
import { VOID } from "../../c/types";
import type { Argument, ClassInfo, Entity, Head, Template, TemplateDefinition } from "../entities";
import { notSupported } from "../errors";
import { withDefaults } from "../meaning/templates";
import { replay, type Code, type CppParser } from "../parser";
import type { Scope } from "../scope";
import { skipAttributes } from "./attributes";
import { parseInstance } from "./classes";
import { parseDeclaration } from "./declarations";
import { parseDeclarator, parsePointers, parseTypeId } from "./declarators";
import { parseFunctionTemplate } from "./function-templates";
import { impliedGuides, parseGuide } from "./guides";
import { lookingAhead } from "./lookahead";
import { atName, entityOf, parseName, type Name } from "./names";
import { blamed } from "./recovery";
import { skipAngles, skipDeclaration, skipOne, skipUntil } from "./skip";
import { parseSpecifiers } from "./specifiers";
import { mergeDefaults, parseHead, type OpenHead } from "./template-heads";
import { parseVariableInstance } from "./variables";
import { keyOf } from "../type-names";

const DECLARED = { isDeclared: true };

export function atGuide(p: CppParser): boolean {
  return lookingAhead(p, () => {
    p.accept("explicit");
    if (
      p.peek().text !== "(" ||
      p.names.home.kind !== "namespace" ||
      p.find(p.token.text)?.kind !== "template"
    )
      return false;
    p.advance();
    p.skipBrackets();
    return p.at("->");
  });
}

/** Undefined if the declaration is not a friend's. */
export function definesFriend(p: CppParser): boolean | undefined {
  if (p.names.home.kind !== "class") return undefined;
  return lookingAhead(p, () => {
    skipAttributes(p);
    while (/^(inline|constexpr)$/.test(p.token.text)) p.advance();
    if (!p.at("friend")) return undefined;
    while (!p.atEnd && !/^([;{}]|default|delete)$/.test(p.token.text)) skipOne(p);
    return !p.at(";");
  });
}

function templateNamed(p: CppParser, head: Head, name: Name, form: Template["form"]): Template {
  const home = p.names.home;
  const known =
    name.scope || name.templateArguments ? entityOf(p, name) : home.entries.get(name.text)?.entity;
  if (known?.kind === "template") {
    if (!name.templateArguments) mergeDefaults(known.head, head);
    return known;
  }
  if (name.scope || name.templateArguments)
    throw syntaxError(`\`${name.text}\` is not a template`, name.span);
  const template: Template = {
    kind: "template",
    form,
    name: home.qualify(name.text),
    head,
    definitions: [],
    outOfLine: [],
    guides: [],
    instances: new Map(),
  };
  home.declare(name.text, template, p.place - 1);
  return template;
}

/** `at` is where the name stands, which for a specialisation has the arguments. */
function addDefinition(
  template: Template,
  head: Head,
  name: Name,
  at: Code,
  read: TemplateDefinition["read"],
): void {
  const whole = (args: Argument[] = []): Argument[] =>
    withDefaults(template, args, name.span).flat();
  const special = name.templateArguments && {
    patterns: whole(name.templateArguments),
    read: (scope: Scope) =>
      whole(replay(at, (q) => parseName(q, DECLARED), scope).templateArguments),
  };
  const scope = name.scope ? head.scope.movedInto(name.scope) : head.scope;
  const isSame = (other: TemplateDefinition): boolean =>
    !!special && !!other.special && keyOf(...special.patterns) === keyOf(...other.special.patterns);
  if (!read && template.definitions.some(isSame)) return;
  template.definitions = template.definitions.filter((other) => other.read ?? !isSame(other));
  template.definitions.push({ head: { ...head, scope }, special, read });
}

function parseAlias(p: CppParser, head: Head): void {
  p.advance();
  const at = p.code();
  const name = parseName(p, DECLARED);
  skipAttributes(p);
  p.expect("=");
  const code = p.code();
  const read = (scope: Scope): Entity => ({ kind: "type", type: replay(code, parseTypeId, scope) });
  addDefinition(templateNamed(p, head, name, "alias"), head, name, at, read);
}

/** A member of a class template, defined outside the class. Each instance reads it as its own. */
function addOutOfLine(head: Head, { dependsOn, span }: Name, code: Code): void {
  if (dependsOn?.form !== "instance")
    throw notSupported("this way to name a member of a template", span);
  dependsOn.template.outOfLine.push({
    head,
    patterns: dependsOn.args,
    read: (scope) =>
      replay(
        code,
        (q) => {
          try {
            parseDeclaration(q);
          } catch (error) {
            q.shared.spoiled.set(q.declaring?.text ?? "", blamed(q, error, span));
          }
        },
        scope,
      ),
  });
}

/** Returns false if the class is only named, as the start of another declaration. */
function parseClassTemplate(p: CppParser, head: Head): boolean {
  const code = p.code();
  const form = p.advance().text === "union" ? "union" : "class";
  skipAttributes(p);
  const at = p.code();
  const name = parseName(p, DECLARED);
  if (!/^([{:;]|final)$/.test(p.token.text)) return false;
  if (name.dependsOn) {
    addOutOfLine(head, name, code);
    return true;
  }
  const template = templateNamed(p, head, name, form);
  const read = (scope: Scope, info?: ClassInfo): Entity => {
    if (info) replay(code, (q) => parseInstance(q, info), scope);
    return { kind: "type", type: info?.type ?? VOID };
  };
  if (!p.at(";") && !name.templateArguments && !p.inLibrary)
    template.impliedGuides = () => replay(code, (q) => impliedGuides(q, head, template, name.text));
  if (!p.at(";")) addDefinition(template, head, name, at, read);
  else if (name.templateArguments) addDefinition(template, head, name, at, undefined);
  return true;
}

/** The name that a declaration declares, which may follow more template heads. */
function nameAhead(p: CppParser): { name: Name; at: Code } | undefined {
  if (p.accept("template")) return p.with({ names: parseHead(p).scope }, () => nameAhead(p));
  parseSpecifiers(p, { mayOmitType: true });
  parsePointers(p);
  const at = p.code();
  return atName(p) ? { at, name: parseName(p, DECLARED) } : undefined;
}

function parseVariableTemplate(p: CppParser, head: Head, name: Name, at: Code): void {
  const code = p.code();
  const read = (scope: Scope): Entity => replay(code, parseVariableInstance, scope);
  addDefinition(templateNamed(p, head, name, "variable"), head, name, at, read);
}

/** Leaves the cursor anywhere in the declaration. */
function declareTemplate(p: CppParser, open: OpenHead): void {
  const { head } = open;
  const code = p.code();
  if (p.at("using")) return parseAlias(p, head);
  if (atGuide(p)) return parseGuide(p, open);
  if (definesFriend(p) === false) return;
  if (/^(class|struct|union)$/.test(p.token.text) && parseClassTemplate(p, head)) return;
  p.seek(code.start);
  const ahead = lookingAhead(p, () => nameAhead(p));
  if (ahead?.name.dependsOn) return addOutOfLine(head, ahead.name, code);
  const { scope, entity, templateArguments } = ahead?.name ?? {};
  const isOfTemplate =
    !!templateArguments ||
    (entity?.kind === "functions" &&
      entity.candidates.every(({ kind }) => kind === "function template"));
  const isOfMember =
    head.parameters.length === 0 &&
    (p.at("template") || (scope?.owner?.instanceOf && !isOfTemplate));
  if (isOfMember) return void p.with({ isSpecialization: true }, () => parseDeclaration(p));
  const isFunction = lookingAhead(p, () =>
    p.with({ names: p.names, invented: [] }, () => {
      const specifiers = parseSpecifiers(p, { mayOmitType: true });
      return parseDeclarator(p, specifiers, "named").type.kind === "function";
    }),
  );
  if (isFunction) parseFunctionTemplate(p, open);
  else if (ahead) parseVariableTemplate(p, head, ahead.name, ahead.at);
}

export function parseTemplate(p: CppParser): void {
  const start = p.position;
  const isInstantiation = p.accept("template") && !p.at("<");
  if (!isInstantiation) {
    const open = p.at("<") ? parseHead(p) : noHead(p);
    p.with({ names: open.scope }, () => declareTemplate(p, open));
  }
  p.seek(start);
  if (p.accept("template") && p.at("<")) skipAngles(p);
  skipDeclaration(p);
}

function noHead(p: CppParser): OpenHead {
  return { head: { parameters: [], scope: p.names, span: p.here }, scope: p.names, key: "" };
}

/** A function with an `auto` parameter is a template, though it does not say so. */
export function parseAbbreviated(p: CppParser): boolean {
  const hasAuto = (): boolean => {
    skipUntil(p, /^[(={]$/);
    if (!p.accept("(")) return false;
    skipUntil(p, /^(auto|=|\[)$/);
    return p.at("auto");
  };
  if (p.function || !lookingAhead(p, hasAuto)) return false;
  const start = p.position;
  parseFunctionTemplate(p, noHead(p), true);
  p.seek(start);
  skipDeclaration(p);
  return true;
}
