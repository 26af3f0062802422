import type { Diagnostic } from "../../source/diagnostic";
import type { SourceFile } from "../../source/source-file";
import type { Annotation } from "../../syntax/annotations/annotation";
import { isObjectKeyword } from "../../syntax/annotations/objects";
import { Problems } from "../../syntax/c/problems";
import { unitsOf, type TranslationUnit } from "../../syntax/c/unit";
import { walk } from "../../syntax/c/walk";
import { Linker } from "../../syntax/link/linker";
import { readUnit } from "../../syntax/read-unit";
import { addLibrary, markOperations, objectClaimOf } from "../objects/lower";
import type { Loaded, LoadOptions, Program } from "../program";
import { applySetting } from "../settings";
import { Conditions } from "./conditions";
import { Connections } from "./connections";
import { Delays } from "./delays";
import { Module } from "./module";
import { markTransientFields, placeGlobals } from "./placement";
import { arrangeConstructors, setUpProcess } from "./process";
import { setUpRestart } from "./restart";

function applyAnnotation(
  program: Program,
  annotation: Annotation,
  unit: TranslationUnit,
  conditions: Conditions,
): void {
  const expressions = unit.expressions.get(annotation) ?? [];
  if (annotation.kind === "observe") {
    for (const item of expressions) conditions.observe(item);
  } else if (annotation.kind === "cost") {
    const { span } = annotation.test;
    const test = conditions.costTest(expressions[0], span);
    (program.costClaims ??= []).push({
      kind: "cost",
      span,
      functionName: annotation.name.text,
      test,
    });
  } else if ("condition" in annotation) {
    const { span } = annotation.condition;
    const condition = conditions.condition(expressions[0], span);
    program.claims.push({ kind: annotation.kind, span, condition });
  } else if (isObjectKeyword(annotation.kind)) {
    const claim = objectClaimOf(annotation);
    if (claim) program.claims.push(claim);
  } else if (!["connect", "restart", "memento", "point"].includes(annotation.kind)) {
    applySetting(program, annotation);
  }
}

function mayExitThreads(unit: TranslationUnit): boolean {
  let found = false;
  for (const { body } of unitsOf(unit).flatMap(({ functions }) => functions)) {
    walk(body, (node) => {
      found ||=
        node.kind === "intrinsic"
          ? node.name.startsWith("__fenceline_exit")
          : node.kind === "function" && /^(pthread_|thrd_|_)?exit$/i.test(node.symbol.name);
    });
  }
  return found;
}

function watchedFunctions({ annotations, library, mementos }: TranslationUnit): Set<string> {
  return new Set([
    ...annotations.flatMap((each) => (each.kind === "cost" ? [each.name.text] : [])),
    ...(library?.operations ?? []).map(({ definition }) => definition.name),
    ...[...mementos.keys()].map(({ name }) => name),
  ]);
}

function lowerUnit(unit: TranslationUnit, problems: Problems, options: LoadOptions): Program {
  const hasTransientFields = markTransientFields(unit, problems);
  const module = new Module(problems, unit.scope.parent);
  module.watched = watchedFunctions(unit);
  const conditions = new Conditions(module);
  const setUp = arrangeConstructors(unit, module);
  const program: Program = {
    source: unit.source,
    unit,
    language: unit.isSnippet ? "fence" : "c",
    globals: [],
    functions: module.functions,
    threads: unit.threads.map(({ name, span, node, definition }, index) => ({
      name,
      span,
      node,
      entry: module.idOf(definition, index),
    })),
    init: module.sequence([...setUp, ...unit.init]),
    recovery: module.sequence(unit.recovery),
    observables: conditions.observables,
    claims: [],
    hasTransientFields,
    models: [],
  };
  placeGlobals(unit, module.globals, problems);
  const connections = new Connections(unit, module.globals, problems);
  for (const annotation of unit.annotations) {
    problems.attempt(() => applyAnnotation(program, annotation, unit, conditions));
  }
  if (unit.library) addLibrary(module, program, unit.library, options.clients);
  if (program.threads.length === 0)
    for (const definition of unit.functions) module.idOf(definition);
  else module.delays = new Delays((symbol) => module.definitionOf(symbol), module.watched);
  module.mayExitThreads =
    conditions.observables.some(({ isGlobal }) => !isGlobal) && mayExitThreads(unit);
  problems.attempt(() => setUpRestart(program, unit, module));
  module.complete();
  markOperations(program);
  connections.finish(module.functions);
  program.globals = module.globals.finish(module.functions);
  setUpProcess(program, unit, setUp.at(0));
  return program;
}

function inOrder(source: SourceFile, diagnostics: Diagnostic[]): Diagnostic[] {
  const rank = ({ span }: Diagnostic) => (span.file === source ? span.start : -1);
  return diagnostics.toSorted((a, b) => rank(a) - rank(b));
}

export function loadC(source: SourceFile, options: LoadOptions = {}): Loaded {
  let linker: Linker | undefined;
  const { unit, diagnostics } = readUnit(source, {
    ...options,
    onDeclared(declared, annotated) {
      linker = new Linker(declared, options.units, options.readFile);
      linker.linkAnnotated(annotated);
    },
  });
  const problems = new Problems();
  // Our headers' functions are parsed only when they are used, and report to the parser's list.
  let errorsSoFar = () => [...diagnostics, ...problems.diagnostics];
  const program = problems.guard(source.span(0, 0), () => {
    if (!unit || !linker || diagnostics.some(({ span }) => span.file === source)) return undefined;
    const linked = linker;
    for (const diagnostic of linked.finish()) problems.add(diagnostic);
    errorsSoFar = () => [...linked.errorsThatMatter(unit, diagnostics), ...problems.diagnostics];
    return errorsSoFar().length > 0 ? undefined : lowerUnit(unit, problems, options);
  });
  const errors = inOrder(source, errorsSoFar());
  return errors.length > 0 ? { diagnostics: errors } : { program, diagnostics: [] };
}
