import { beside } from "../models/choice";
import type { LoadOptions } from "../program/program";
import { rangeOf, textOf, type Position, type SourceFile, type Span } from "../source/source-file";
import { contextAt, languageOf, ownersOf, wordAt } from "./context";
import { declarationsOf, visibleAt, type Declarations } from "./declarations";
import type { Location } from "./types";

/** Where the user declared the name at `position`, be that in an annotation or in code. */
export function definitionAt(
  source: SourceFile,
  position: Position,
  options: LoadOptions,
): Location | undefined {
  const offset = source.offset(position);
  const context = contextAt(source, offset);
  const word = wordAt(source, offset);
  if (context.kind === "prose" || word.start === word.end) return undefined;
  const declared = declarationsOf(source, options);
  if (context.kind === "annotation") {
    if (!context.match || offset <= context.span.start + context.match.length) return undefined;
    if (context.match.keyword === "model") return modelFileAt(declared, word, options);
  }
  const find = languageOf(source.path) === "litmus" ? findInLitmus : findName;
  const span = find(declared, word);
  return span && !span.file.isLibrary ? { path: span.file.path, range: rangeOf(span) } : undefined;
}

function findName(declared: Declarations, word: Span): Span | undefined {
  const name = textOf(word);
  return visibleAt(declared, word.start, ownersOf(word)).find((each) => each.name === name)?.span;
}

/** In `1:X0`, the number leads to the thread, and the register to where that thread sets it. */
function findInLitmus(declared: Declarations, word: Span): Span | undefined {
  const { file, start } = word;
  const whole = wordAt(file, start, /[\w:%]/);
  const [, number, register] = /^P?(\d+):%?(\w*)/.exec(textOf(whole)) ?? [];
  if (number === undefined) return findName(declared, word);
  const thread = declared.threads.find(({ name }) => name === `P${number}`);
  const members = start > whole.start ? thread?.members?.() : undefined;
  return (members?.find(({ name }) => name === register.toLowerCase()) ?? thread)?.span;
}

function modelFileAt(
  { annotations }: Declarations,
  { file, start }: Span,
  { readFile }: LoadOptions,
): Location | undefined {
  const model = annotations
    .flatMap((annotation) => (annotation.kind === "model" ? annotation.models : []))
    .find(({ span }) => span.file.path === file.path && span.start <= start && start < span.end);
  const path = model && /\.cat$/i.test(model.text) ? beside(file.path, model.text) : undefined;
  if (path === undefined || readFile?.(path) === undefined) return undefined;
  const top = { line: 0, character: 0 };
  return { path, range: { start: top, end: top } };
}
