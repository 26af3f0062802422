// "Make durable with Mirror": see docs/refactorings.md.
import type { Subject } from "../../../checks/subject";
import { builtInModel } from "../../../models/built-in";
import type { Edit } from "../../../source/edit";
import type { Annotation } from "../../../syntax/annotations/annotation";
import { tokenize } from "../../../syntax/c/lexer";
import type { FunctionDefinition } from "../../../syntax/c/tree";
import type { TranslationUnit } from "../../../syntax/c/unit";
import { reachableNodes } from "../../../syntax/c/walk";
import { insertion, joinEdits, linesAfter } from "../../text";
import { verify } from "../../verify";
import { Inapplicable, placeOf, type RefactoringResult } from "../refactoring";
import { AccessRewriter } from "./accesses";
import { findCells, requireZeroCells } from "./cells";
import { redeclareCells } from "./declarations";
import { Flow } from "./flow";
import { RecoveryWriter } from "./recovery";

const TITLE = "Make durable with Mirror";
const CLAIM = "durably linearizable";
const MODEL = "px86";

export function claimsLinearizability({ kind }: Annotation): boolean {
  return kind === "synchronizing" || kind.endsWith("linearizable");
}

/** The other claims say something that durability does not, so they stay. */
function isSuperseded(claim: Annotation): boolean {
  if (claim.kind === "linearizable") return !claim.inRealTime;
  return claim.kind.endsWith(CLAIM);
}

function includeHeader({ source, includes }: TranslationUnit, before: number): Edit {
  const directive = "#include <mirror.h>";
  const last = includes.findLast(({ span }) => span.file === source && span.end < before);
  if (last) return linesAfter(source, last.span.start, [directive]);
  const first = tokenize(source.span(0, source.text.length)).find(({ kind }) => kind !== "comment");
  return insertion(source, first!.start, directive + source.newline.repeat(2));
}

function codeEdits(unit: TranslationUnit): { edits: Edit[]; recovery: string[] } {
  const { operations = [], clients = [] } = unit.library ?? {};
  if (operations.length === 0 || !unit.annotations.some(claimsLinearizability)) {
    throw new Inapplicable("it needs an object: `implements` lines and a `linearizable` claim");
  }
  if (unit.includes.some(({ name }) => name === "mirror.h")) {
    throw new Inapplicable("the file already uses Mirror");
  }
  const lock = operations.find(
    ({ meaning }) => meaning.kind === "built-in" && meaning.spec === "lock",
  );
  if (lock)
    throw new Inapplicable("Mirror is for lock-free objects, and this is a lock", lock.span);
  const cells = findCells(operations.flatMap(({ definition }) => reachableNodes(definition)));
  if (unit.recovery.length > 0) {
    throw new Inapplicable("the file already has a recovery", unit.recovery[0].nameSpan);
  }
  for (const global of unit.globals) requireZeroCells(global, cells);

  const running: FunctionDefinition[] = [
    ...operations.map(({ definition }) => definition),
    ...unit.threads.map(({ definition }) => definition),
    ...clients.flatMap(({ alternatives }) => alternatives),
  ];
  const functions = [...new Set([...unit.functions, ...unit.init, ...running])];
  const concurrent = new Set(running.flatMap(reachableNodes));
  const initial = new Set(unit.init.flatMap(reachableNodes));
  const flow = new Flow(functions);
  const declarations = redeclareCells(unit, cells);
  const accesses = new AccessRewriter(unit.source, cells, flow);
  for (const each of functions) {
    accesses.rewrite(each, initial.has(each.body) && !concurrent.has(each.body));
  }
  const header = includeHeader(unit, Math.min(...declarations.map(({ span }) => span.start)));
  return {
    edits: [header, ...declarations, ...accesses.edits],
    recovery: new RecoveryWriter(unit, cells, flow).lines(),
  };
}

function editsFor(unit: TranslationUnit, keepsModels: boolean): Edit[] {
  const { source } = unit;
  const { edits, recovery } = codeEdits(unit);
  const own = unit.annotations.filter(({ span }) => span.file === source);
  const claim = own.find(({ kind }) => kind === CLAIM) ?? own.find(isSuperseded);
  if (claim) edits.push({ span: claim.span, newText: CLAIM });
  for (const { kind, span } of own) {
    if (kind === "model" && !keepsModels) edits.push({ span, newText: `model ${MODEL}` });
  }
  const gap = /[\r\n]$/.test(source.text) ? [""] : ["", ""];
  const ending = [...gap, ...recovery, ...(claim ? [] : ["", `//@ ${CLAIM}`]), ""];
  return joinEdits([...edits, insertion(source, source.text.length, ending.join(source.newline))]);
}

export function makeDurableWithMirror(subject: Subject): RefactoringResult {
  const { unit } = subject.program;
  if (!unit) return { kind: "refused", reason: "it rewrites only C and `.fence` files" };
  const keepsModels = subject.models.every(({ hasPersistency }) => hasPersistency);
  let edits: Edit[];
  try {
    edits = editsFor(unit, keepsModels);
  } catch (error) {
    if (!(error instanceof Inapplicable)) throw error;
    return { kind: "refused", reason: error.message };
  }
  const models = keepsModels ? subject.models : [builtInModel(MODEL)!];
  const failure = verify({ ...subject, models }, edits);
  if (!failure) return { kind: "refactored", fix: { title: TITLE, edits } };
  const { code, message, span } = failure.finding;
  const place = failure.original(span);
  const reason =
    code === "incomplete"
      ? `the result could not be verified, since ${message}; try fewer threads or calls`
      : `the result would not check clean: ${message}${place ? ` (${placeOf(place)})` : ""}`;
  return { kind: "refused", reason };
}
