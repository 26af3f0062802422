// Go to definition, and the outline.
import {
  type DocumentSymbol,
  type Location,
  type SymbolInformation,
  SymbolKind,
} from "vscode-languageserver/node";
import { contextAt, languageOf } from "../../assist/context";
import type { OutlineItem } from "../../assist/types";
import type { Position } from "../../report/types";
import { hasAnnotation } from "../../syntax/annotations/entries";
import type { Analysis } from "../analysis";
import type { Assistant } from "../assistant";
import type { Client } from "../client";
import { uriOf } from "../paths";

const KINDS: Record<OutlineItem["kind"], SymbolKind> = {
  thread: SymbolKind.Event,
  setup: SymbolKind.Constructor,
  claim: SymbolKind.Boolean,
  question: SymbolKind.Boolean,
  function: SymbolKind.Function,
};

/** In C, C++ and assembly, only the annotations are ours. The rest is for clangd and its like. */
function hasOtherTools({ source }: Analysis): boolean {
  return ["c", "assembly"].includes(languageOf(source.path));
}

export async function definitionFor(
  analysis: Analysis,
  position: Position,
  assistant: Assistant,
): Promise<Location | null> {
  const { source } = analysis;
  if (hasOtherTools(analysis) && contextAt(source, source.offset(position)).kind !== "annotation") {
    return null;
  }
  const found = await assistant.ask("definition", analysis, position);
  return found ? { uri: uriOf(found.path, analysis), range: found.range } : null;
}

export async function symbolsFor(
  analysis: Analysis,
  assistant: Assistant,
  client: Client,
): Promise<DocumentSymbol[] | SymbolInformation[]> {
  if (hasOtherTools(analysis) && !hasAnnotation(analysis.source)) return [];
  const symbols = (await assistant.outline(analysis)).map(
    ({ name, kind, detail, range, nameRange }) => ({
      name,
      kind: KINDS[kind],
      detail,
      range,
      selectionRange: nameRange,
    }),
  );
  if (client.nestsSymbols) return symbols;
  const { uri } = analysis;
  return symbols.map(({ name, kind, range }) => ({ name, kind, location: { uri, range } }));
}
