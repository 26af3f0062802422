// Help on the word under the cursor. It needs no parse and no search.
import type { Hover } from "../report/types";
import { rangeOf, textOf, type Position, type SourceFile, type Span } from "../source/source-file";
import { isSpecification } from "../syntax/annotations/specifications";
import {
  contextAt,
  languageOf,
  LIST_CHARACTER,
  ownersOf,
  wordAt,
  type InAnnotation,
} from "./context";
import { INTRINSIC_HELP, LIBRARY_HELP, ORDER_HELP } from "./help/intrinsics";
import { KEYWORD_HELP } from "./help/keywords";
import { MODEL_HELP } from "./help/models";
import {
  callPage,
  entryOf,
  keywordPage,
  modelPage,
  specificationPage,
  wordPage,
} from "./help/pages";

export interface Help extends Hover {
  /** It is about a name that the user may have declared too, and then it does not apply. */
  canBeHidden: boolean;
}

function help(span: Span, markdown: string | undefined, canBeHidden = false): Help | undefined {
  return markdown === undefined ? undefined : { range: rangeOf(span), markdown, canBeHidden };
}

export function helpAt(source: SourceFile, position: Position): Help | undefined {
  const offset = source.offset(position);
  const context = contextAt(source, offset);
  if (context.kind === "annotation") return helpInAnnotation(context, offset);
  return context.kind === "code" ? helpInCode(wordAt(source, offset)) : undefined;
}

function helpInAnnotation({ span, match }: InAnnotation, offset: number): Help | undefined {
  if (!match) return undefined;
  const { file, start } = span;
  const { keyword, length } = match;
  if (offset <= start + length) return help(file.span(start, start + length), keywordPage(keyword));
  if (keyword === "model") {
    const word = wordAt(file, offset, LIST_CHARACTER);
    const name = textOf(word).toLowerCase();
    const model = entryOf(MODEL_HELP, name);
    return help(word, model && modelPage(name, model));
  }
  const word = wordAt(file, offset);
  const name = textOf(word);
  const isSpec = keyword === "implements" && file.text[word.end] === ".";
  if (isSpec && isSpecification(name)) return help(word, specificationPage(name));
  if (ownersOf(word).length > 0) return undefined;
  const { words = {}, names } = KEYWORD_HELP[keyword];
  for (const [phrase, text] of Object.entries(words)) {
    // In a `cost` claim the words hide the file's names, and elsewhere the file's hide them.
    if (!phrase.split(" ").includes(name)) continue;
    return help(word, wordPage(phrase, text), names !== undefined && keyword !== "cost");
  }
  return names === "code" || names === "values" ? helpInCode(word) : undefined;
}

function helpInCode(word: Span): Help | undefined {
  const language = languageOf(word.file.path);
  if ((language !== "fence" && language !== "c") || ownersOf(word).length > 0) return undefined;
  const name = textOf(word);
  const isSnippet = language === "fence";
  const call = entryOf(LIBRARY_HELP, name) ?? entryOf(isSnippet ? INTRINSIC_HELP : {}, name);
  if (call) return help(word, callPage(name, call), true);
  const order = isSnippet ? entryOf(ORDER_HELP, name) : undefined;
  return help(word, order && wordPage(name, order), true);
}
