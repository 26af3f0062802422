import type { LoadOptions } from "../../program/program";
import { SourceFile, type Span } from "../../source/source-file";
import type { Binding } from "../../syntax/c/scope";
import { topLevelLocals } from "../../syntax/c/thread-locals";
import type { Expression, FunctionDefinition, FunctionSymbol, Variable } from "../../syntax/c/tree";
import { typeName, type Type } from "../../syntax/c/types";
import type { TranslationUnit } from "../../syntax/c/unit";
import { walk } from "../../syntax/c/walk";
import { readUnit } from "../../syntax/read-unit";
import type { NameKind } from "../types";
import { CPP_SPAWNING_CALL, CppNames } from "./cpp";
import {
  NOTHING_DECLARED,
  onNode,
  spanning,
  type Declaration,
  type Declarations,
} from "./declaration";

const SPAWNING_CALLS = ["pthread_create", "thrd_create"];

export function declarationsOfC(source: SourceFile, options: LoadOptions): Declarations {
  const headers = new Map<string, string>();
  const readFile = (path: string): string | undefined => {
    const text = options.readFile?.(path);
    if (text !== undefined) headers.set(path, text);
    return text;
  };
  const { unit } = readUnit(source, { ...options, readFile });
  if (!unit) return NOTHING_DECLARED;
  const files = [source, ...[...headers].map(([path, text]) => new SourceFile(path, text))];
  const cpp = unit.isCpp ? new CppNames(unit) : undefined;
  const ofLocal = ({ name, type, span }: Variable): Declaration =>
    cpp?.typed(name, "local", type, span) ?? typed(name, "local", type, span);
  return {
    annotations: unit.annotations,
    threads: unit.threads.map(({ name, span, node, definition }) => ({
      ...ofFunction(definition),
      name,
      span,
      kind: "thread",
      detail: onNode(node),
      members: () => topLevelLocals(definition).map(ofLocal),
    })),
    spawned: spawnedIn(unit, cpp).map(ofFunction),
    recovery: unit.recovery.map(ofFunction),
    names: [...(cpp?.atTopLevel() ?? namesOf(unit)), ...files.flatMap(macrosOf)],
    localsAt: (offset) => localsAt(unit, offset).map(ofLocal),
  };
}

function typed(name: string, kind: NameKind, type: Type, span?: Span): Declaration {
  return { name, kind, span, detail: typeName(type), members: () => fieldsOf(type) };
}

function ofFunction({ name, type, nameSpan, body }: FunctionDefinition): Declaration {
  return { ...typed(name, "function", type, nameSpan), extent: spanning(nameSpan, body.span) };
}

/** Of the struct that the type is, or leads to. */
function fieldsOf(type: Type): Declaration[] {
  if (type.kind === "pointer") return fieldsOf(type.target);
  if (type.kind === "array") return fieldsOf(type.element);
  if (type.kind === "function") return fieldsOf(type.returns);
  const fields = type.kind === "record" ? (type.record.layout?.fields ?? []) : [];
  return fields.flatMap((field) =>
    field.name === "" ? fieldsOf(field.type) : typed(field.name, "field", field.type, field.span),
  );
}

function ofBinding(name: string, binding: Binding): Declaration | undefined {
  if (!binding.span || binding.span.file.isLibrary) return undefined;
  if (binding.kind === "function" && binding.definition) return ofFunction(binding.definition());
  if (!("type" in binding)) return undefined;
  const kinds: Partial<Record<Binding["kind"], NameKind>> = {
    variable: "global",
    function: "function",
    typedef: "type",
  };
  return typed(name, kinds[binding.kind] ?? "constant", binding.type, binding.span);
}

function namesOf({ scope }: TranslationUnit): Declaration[] {
  const ordinary = [...new Set(scope.names())].flatMap(
    (name) => ofBinding(name, scope.lookup(name)!) ?? [],
  );
  const structs = [...scope.tags]
    .filter(([, type]) => fieldsOf(type).at(0)?.span?.file.isLibrary === false)
    .map(([tag, type]) => typed(tag, "type", type));
  return [...ordinary, ...structs];
}

/** The tree keeps no macro, so these are read off the text. */
function macrosOf(file: SourceFile): Declaration[] {
  const definitions = file.text.matchAll(/^([ \t]*#[ \t]*define[ \t]+)([A-Za-z_]\w*)(\(?)/gm);
  return Array.from(definitions, ({ 1: lead, 2: name, 3: bracket, index }) => ({
    name,
    kind: bracket ? "function" : "constant",
    detail: "macro",
    span: file.span(index + lead.length, index + lead.length + name.length),
  }));
}

function functionsNamedIn(root: Expression): FunctionSymbol[] {
  const found: FunctionSymbol[] = [];
  walk(root, (node) => node.kind === "function" && found.push(node.symbol));
  return found;
}

function spawnedIn({ functions }: TranslationUnit, cpp?: CppNames): FunctionDefinition[] {
  const spawned = new Set<FunctionDefinition | undefined>();
  const addNamedIn = (argument: Expression): void => {
    for (const symbol of functionsNamedIn(argument)) spawned.add(symbol.definition?.());
  };
  for (const { body } of functions) {
    walk(body, (node) => {
      if (node.kind !== "call") return;
      const callee = functionsNamedIn(node.callee).at(0)?.name ?? "";
      if (SPAWNING_CALLS.includes(callee)) node.args.forEach(addNamedIn);
      const task = CPP_SPAWNING_CALL.test(callee) ? node.args.at(1) : undefined;
      const lambda = task && cpp?.lambdaOf(task);
      if (lambda) spawned.add(lambda);
      else if (task) addNamedIn(task);
    });
  }
  return functions.filter((each) => spawned.has(each));
}

/** The innermost first: a lambda's own, and then those of the function around it. */
function localsAt(unit: TranslationUnit, offset: number): Variable[] {
  const { source, annotations } = unit;
  const isHere = ({ file, start, end }: Span): boolean =>
    file === source && start <= offset && offset <= end;
  const isNamed = ({ name }: Variable): boolean => name !== "" && !(unit.isCpp && name === "this");
  const written = [...unit.threads.map(({ definition }) => definition), ...unit.init];
  const functions = [...new Set([...unit.functions, ...written, ...unit.recovery])]
    .filter(({ nameSpan }) => nameSpan.file === source)
    .sort((a, b) => a.nameSpan.start - b.nameSpan.start);
  if (annotations.some(({ kind, span }) => kind === "implements" && isHere(span))) {
    const next = functions.find(({ nameSpan }) => nameSpan.end > offset);
    return next?.type.parameters.filter(isNamed) ?? [];
  }
  const locals: Variable[] = [];
  for (const { nameSpan, type, body } of functions) {
    if (!isHere(spanning(nameSpan, body.span))) continue;
    locals.push(...type.parameters);
    walk(body, (node, parent) => {
      if (node.kind !== "declaration" || !parent || !isHere(parent.span)) return;
      locals.push(...node.variables.filter(({ span }) => span.start <= offset));
    });
  }
  return locals.filter(isNamed).reverse();
}
