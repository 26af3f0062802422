import {
  type CompletionItem,
  CompletionItemKind,
  type CompletionParams,
  InsertTextFormat,
  MarkupKind,
} from "vscode-languageserver/node";
import { contextAt, languageOf } from "../../assist/context";
import type { Completion } from "../../assist/types";
import { printable } from "../../report/escape";
import type { Analysis } from "../analysis";
import type { Assistant } from "../assistant";
import type { Client } from "../client";

/** What must stand before the cursor for each character to open the list unasked. */
const TRIGGERS: Record<string, RegExp> = {
  "@": /@$/,
  " ": /@ *((model|ignore) +(\S+, +)*|implements +)?$/i,
  ".": /\.$/,
  ">": /->$/,
  ":": /::$/,
};

export const TRIGGER_CHARACTERS = Object.keys(TRIGGERS);

const KINDS: Record<Completion["kind"], CompletionItemKind> = {
  keyword: CompletionItemKind.Keyword,
  model: CompletionItemKind.EnumMember,
  intrinsic: CompletionItemKind.Function,
  function: CompletionItemKind.Function,
  global: CompletionItemKind.Variable,
  local: CompletionItemKind.Variable,
  field: CompletionItemKind.Field,
  thread: CompletionItemKind.Event,
  constant: CompletionItemKind.Constant,
  type: CompletionItemKind.Struct,
  namespace: CompletionItemKind.Module,
  word: CompletionItemKind.Text,
};

const SUGGEST_AGAIN = { title: "Suggest", command: "editor.action.triggerSuggest" };

function toItem(completion: Completion, rank: number, client: Client): CompletionItem {
  const { label, kind, range, detail, markdown, snippet, continues } = completion;
  const isSnippet = snippet !== undefined && client.takesSnippets;
  // Without tab stops, the text ends where the first would be.
  const newText = isSnippet ? snippet : (snippet?.split("$")[0] ?? label);
  return {
    label,
    kind: KINDS[kind],
    detail: detail && printable(detail),
    documentation: markdown && { kind: MarkupKind.Markdown, value: markdown },
    sortText: String(rank).padStart(6, "0"),
    textEdit: { range, newText },
    insertTextFormat: isSnippet ? InsertTextFormat.Snippet : InsertTextFormat.PlainText,
    command: continues && client.isFenceline ? SUGGEST_AGAIN : undefined,
  };
}

export async function completionsFor(
  analysis: Analysis,
  { position, context }: CompletionParams,
  assistant: Assistant,
  client: Client,
): Promise<CompletionItem[] | null> {
  const { source } = analysis;
  const offset = source.offset(position);
  const trigger = TRIGGERS[context?.triggerCharacter ?? ""] as RegExp | undefined;
  if (trigger?.test(source.text.slice(Math.max(0, offset - 200), offset)) === false) return null;
  // Most keystrokes in a C file are none of ours, and need no worker to say so.
  const isOurs =
    languageOf(source.path) === "fence" || contextAt(source, offset).kind === "annotation";
  const completions = isOurs ? await assistant.ask("completion", analysis, position) : undefined;
  return completions?.map((completion, rank) => toItem(completion, rank, client)) ?? null;
}
