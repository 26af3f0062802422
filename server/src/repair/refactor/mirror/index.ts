// "Make durable with Mirror": see docs/refactorings.md.
import { builtInModel } from "../../../models/built-in";
import type { Edit } from "../../../source/edit";
import type { Annotation } from "../../../syntax/annotations/annotation";
import type { FunctionDefinition } from "../../../syntax/c/tree";
import type { TranslationUnit } from "../../../syntax/c/unit";
import { reachableNodes } from "../../../syntax/c/walk";
import { insertion, joinEdits } from "../../text";
import { verify } from "../../verify";
import { CodeEditor } from "../code-editor";
import { includeHeader, redeclareCells } from "../declarations";
import { Flow } from "../flow";
import { requireZeroCells } from "../holders";
import {
  claimsLinearizability,
  conditionsOf,
  Inapplicable,
  requireClean,
  type Refactoring,
} from "../refactoring";
import { AccessRewriter } from "./accesses";
import { findCells, WRAPPER } from "./cells";
import { RecoveryWriter } from "./recovery";

const CLAIM = "durably linearizable";
const MODEL = "px86";

/** The other claims say something that durability does not, so they stay. */
function isSuperseded(claim: Annotation): boolean {
  if (claim.kind === "linearizable") return !claim.inRealTime;
  return claim.kind.endsWith(CLAIM);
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
  for (const global of unit.globals) requireZeroCells(global, cells, WRAPPER);

  const running: FunctionDefinition[] = [
    ...operations.map(({ definition }) => definition),
    ...unit.threads.map(({ definition }) => definition),
    ...clients.flatMap(({ alternatives }) => alternatives),
  ];
  const functions = [...new Set([...unit.functions, ...unit.init, ...running])];
  const concurrent = new Set(running.flatMap(reachableNodes));
  const initial = new Set(unit.init.flatMap(reachableNodes));
  const flow = new Flow(functions);
  const declarations = redeclareCells(unit, cells, WRAPPER);
  const editor = new CodeEditor(unit.source);
  const accesses = new AccessRewriter(editor, cells, flow);
  for (const { body } of functions) {
    accesses.rewrite(body, initial.has(body) && !concurrent.has(body));
  }
  for (const condition of conditionsOf(unit)) accesses.rewrite(condition, false);
  const header = includeHeader(unit, "mirror.h", declarations);
  return {
    edits: [header, ...declarations, ...editor.edits],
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

export const mirror: Refactoring = {
  title: "Make durable with Mirror",
  isOfferedAt: claimsLinearizability,
  checkedEdits(subject, unit) {
    const keepsModels = subject.models.every(({ hasPersistency }) => hasPersistency);
    const edits = editsFor(unit, keepsModels);
    const models = keepsModels ? subject.models : [builtInModel(MODEL)!];
    requireClean(verify({ ...subject, models }, edits));
    return edits;
  },
};
