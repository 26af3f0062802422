// The declarations of function templates, and their specialisations.
import { syntaxError } from "../../c/problems";
import type { Bound, CppFunction, FunctionTemplate, Head } from "../entities";
import { notSupported } from "../errors";
import { isMoreSpecialized } from "../meaning/deduction";
import { instanceOfType } from "../meaning/function-templates";
import { bind } from "../meaning/templates";
import { replay, type CppParser } from "../parser";
import { keyOf } from "../type-names";
import { parseDeclarator, type Declarator } from "./declarators";
import { areAlike, functionOf, homeOf, parseEnding } from "./functions";
import { parseSpecifiers } from "./specifiers";
import { mergeDefaults, type OpenHead } from "./template-heads";

const keys = new WeakMap<FunctionTemplate, string>();

function parseHeader(p: CppParser) {
  const specifiers = parseSpecifiers(p, { mayOmitType: true });
  const declarator = parseDeclarator(p, specifiers, "named");
  return {
    declarator,
    home: homeOf(p, specifiers, declarator),
    func: functionOf(p, specifiers, declarator),
  };
}

function parametersKey({ type }: CppFunction): string {
  return keyOf(...type.parameters.map((parameter) => parameter.type));
}

function specialize(p: CppParser, func: CppFunction, declarator: Declarator): void {
  const { name, text, span } = declarator;
  const candidates = name?.entity?.kind === "functions" ? name.entity.candidates : [];
  const fitting = candidates.flatMap((template) => {
    const instance =
      template.kind === "function template" &&
      instanceOfType(template, name?.templateArguments ?? [], func.type, span);
    return instance && parametersKey(instance) === parametersKey(func)
      ? [{ template, instance }]
      : [];
  });
  const count = func.type.parameters.length;
  const best = fitting.find((a) =>
    fitting.every((b) => a === b || isMoreSpecialized(a.template, b.template, count)),
  );
  if (!best) throw notSupported(`this specialisation of \`${text}\``, span);
  parseEnding(p, best.instance, declarator);
}

function parseDeclared(
  p: CppParser,
  { head: written, key: headKey }: OpenHead,
  isAbbreviated: boolean,
): void {
  const code = p.code();
  const parameters = [...written.parameters];
  p.invented = parameters;
  const { declarator, home, func: pattern } = parseHeader(p);
  p.invented = undefined;
  const { name, text, span } = declarator;
  p.declaring = { text, isFunction: true, scope: name?.scope };
  if (parameters.length === 0 && !isAbbreviated) return specialize(p, pattern, declarator);
  const head: Head = { ...written, parameters };
  const key = `${headKey} ${keyOf(pattern.type.returns)}`;
  const isDefinition = !p.at(";");
  const alike = home
    .overloads(text)
    .filter((each) => each.kind === "function template")
    .filter(
      (each) => areAlike(each.pattern, pattern) && !(each.define && (isDefinition || name?.scope)),
    );
  // Outside its class, a member may spell its result in another way.
  const earlier =
    alike.find((each) => keys.get(each) === key) ??
    (name?.scope && alike.length === 1 ? alike[0] : undefined);
  if (!earlier && name?.scope && alike.length > 1)
    throw notSupported(`telling which template \`${text}\` is defined here`, span);
  if (!earlier && name?.scope) throw syntaxError(`\`${text}\` has no such template`, span);
  const declare = (bound: Bound[]): CppFunction =>
    replay(
      code,
      (q) =>
        Object.assign(parseHeader(q).func, {
          isHidden: pattern.isHidden,
          isDeleted: q.peek().text === "delete",
        }),
      bind(head, bound),
    );
  const template: FunctionTemplate = earlier ?? {
    kind: "function template",
    place: pattern.place,
    head,
    pattern,
    declare,
    instances: new Map(),
  };
  if (earlier) mergeDefaults(earlier.head, head);
  else home.addOverload(text, template);
  keys.set(template, key);
  if (!isDefinition) return;
  template.define = (bound, instance) =>
    replay(
      code,
      (q) => void parseEnding(q, instance, parseHeader(q).declarator),
      bind(head, bound),
    );
  if (pattern.span.file.isLibrary && declarator.expands)
    template.declare = (bound) => defined(template, bound, declare(bound));
}

/** One that is put in the place of its calls is needed at once. */
function defined(template: FunctionTemplate, bound: Bound[], instance: CppFunction): CppFunction {
  template.define?.(bound, instance);
  return instance;
}

export function parseFunctionTemplate(p: CppParser, open: OpenHead, isAbbreviated = false): void {
  p.with({ names: p.names, invented: undefined }, () => parseDeclared(p, open, isAbbreviated));
}
