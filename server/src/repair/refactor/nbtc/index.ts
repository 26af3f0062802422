// "Make transactional (NBTC)": see docs/refactorings.md.
import { inTextOrder, type Edit } from "../../../source/edit";
import type { FunctionDefinition } from "../../../syntax/c/tree";
import type { TranslationUnit } from "../../../syntax/c/unit";
import { walk, type Node } from "../../../syntax/c/walk";
import { indentationAt, insertion, joinEdits, linesAfter, restOfLine } from "../../text";
import { verify } from "../../verify";
import { takesLock } from "../atomics";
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
import { Aftermaths } from "./aftermath";
import { CleanupFinder, outline, type Cleanup } from "./cleanups";
import { Code, namesFunction } from "./code";
import { PointerRewriter } from "./pointers";
import { Spelling } from "./spelling";
import { tryTransactions } from "./trial";
import { Words, WRAPPER } from "./words";

const HEADER = "medley.h";

function requireNonblockingObject(code: Code): void {
  const { unit, functions, operations } = code;
  const everything = code.reach(functions.map(({ body }) => body));
  if (everything.some((node) => namesFunction(node, /^__nbtc_(load|cas)$/))) {
    throw new Inapplicable("the file is already transactional");
  }
  if (operations.length === 0 || !unit.annotations.some(claimsLinearizability)) {
    throw new Inapplicable("it needs an object: `implements` lines and a `linearizable` claim");
  }
  const lock = unit.library?.operations.find(
    ({ meaning }) => meaning.kind === "built-in" && meaning.spec === "lock",
  );
  if (lock) throw new Inapplicable("NBTC is for lock-free objects, and this is a lock", lock.span);
  for (const node of code.reach(operations.map(({ body }) => body))) {
    const { span } = node;
    if (takesLock(node)) {
      throw new Inapplicable("NBTC is for lock-free objects, and this one takes a lock", span);
    }
    if (node.kind === "asm") throw new Inapplicable("it cannot rewrite assembly", span);
    if (node.kind === "intrinsic" && /^__fenceline_(mcas|xbegin)$/.test(node.name)) {
      throw new Inapplicable(`a transaction cannot hold back \`${node.written}\``, span);
    }
  }
}

function requireMarks(code: Code, words: Words): void {
  for (const { name, nameSpan, body } of code.operations) {
    if (code.reach([body]).some((node) => words.has(node, "linearization"))) continue;
    const reason = `\`${name}\` has no marked load or CAS; put \`//@ point linearization\` before each one at which it can take effect`;
    throw new Inapplicable(reason, nameSpan);
  }
}

function startOperation({ source }: TranslationUnit, { body }: FunctionDefinition): Edit {
  if (body.span.file !== source) throw new Inapplicable("it edits no included file", body.span);
  const statement = "nbtc_operation();";
  const inside = body.span.start + 1;
  if (!/^\s*(\/\/|$)/.test(restOfLine(source, inside)))
    return insertion(source, inside, ` ${statement}`);
  const indentation = indentationAt(source, body.body[0].span.start);
  return linesAfter(source, inside, [(indentation || "  ") + statement]);
}

function rewriteAccesses(code: Code, words: Words): { edits: Edit[]; cleanups: Cleanup[] } {
  const { unit, functions, operations } = code;
  const bodies = operations.map(({ body }) => body);
  const inOperation = new Set(code.reach(bodies));
  const aftermaths = new Aftermaths((node) => words.isLinearizingCas(node), functions);
  const cleanups: Cleanup[] = [];
  const afterLinearization = new Set<Node>();
  for (const owner of functions.filter(({ body }) => inOperation.has(body))) {
    const aftermath = aftermaths.of(owner);
    if (aftermath.mayLinearizeAgain) continue;
    cleanups.push(...new CleanupFinder(code, owner, aftermath).find());
    for (const node of aftermath.reached) afterLinearization.add(node);
  }
  const moved = new Set(cleanups.flatMap(({ statements }) => statements));
  const beforeCommit = new Set(code.reach(bodies, moved));
  const timing = { setUp: code.setUp(), inOperation, beforeCommit, afterLinearization };
  const editor = new CodeEditor(unit.source);
  const accesses = new AccessRewriter(editor, words, new Flow(functions), timing);
  for (const root of [...functions.map(({ body }) => body), ...conditionsOf(unit)]) {
    walk(root, (node) => accesses.visit(node));
  }
  return { edits: editor.edits, cleanups };
}

function requireApart(edits: readonly Edit[]): void {
  const ordered = inTextOrder(edits);
  const clash = ordered.slice(1).find(({ span }, index) => span.start < ordered[index].span.end);
  if (clash)
    throw new Inapplicable("give a word and a pointer to one a declaration each", clash.span);
}

function editsFor(code: Code): Edit[] {
  const { unit, operations } = code;
  const words = new Words(code);
  requireMarks(code, words);
  for (const global of unit.globals) requireZeroCells(global, words.cells, WRAPPER);
  const spelling = new Spelling(unit, words);
  const { edits, cleanups } = rewriteAccesses(code, words);
  const declarations = [
    ...redeclareCells(unit, words.cells, WRAPPER, ({ type }) => spelling.aliasOf(type)),
    ...new PointerRewriter(code, words, spelling).edits(),
  ];
  requireApart(declarations);
  const changes = [
    ...spelling.typedefs(declarations),
    ...operations.map((operation) => startOperation(unit, operation)),
  ];
  const rewritten = [...declarations, ...edits];
  changes.push(...cleanups.reduce((all, cleanup) => outline(cleanup, all, spelling), rewritten));
  const first = Math.min(...changes.map(({ span }) => span.start));
  const isIncluded = unit.includes.some(
    ({ name, span }) => name === HEADER && (span.file !== unit.source || span.end <= first),
  );
  return isIncluded ? changes : [includeHeader(unit, HEADER, changes), ...changes];
}

export const nbtc: Refactoring = {
  title: "Make transactional (NBTC)",
  isOfferedAt: (annotation) => annotation.kind === "point" || claimsLinearizability(annotation),
  checkedEdits(subject, unit) {
    const code = new Code(unit);
    requireNonblockingObject(code);
    const edits = editsFor(code);
    requireClean(verify(subject, edits));
    if (code.transactions.length === 0) tryTransactions(subject, code, edits);
    return joinEdits(edits);
  },
};
