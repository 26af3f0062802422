import { type Hover as LspHover, MarkupKind } from "vscode-languageserver/node";
import { languageOf } from "../../assist/context";
import { helpAt } from "../../assist/hover";
import { describeSearch } from "../../cli/progress";
import { escapeMarkdown } from "../../report/escape";
import type { Hover, Position } from "../../report/types";
import type { SourceFile } from "../../source/source-file";
import { hasAnnotation } from "../../syntax/annotations/entries";
import type { Analysis } from "../analysis";
import type { Assistant } from "../assistant";
import { LATE, within } from "../within";

/** Short enough for an answer within 50 ms while a search runs. */
const SEARCH_PATIENCE_MS = 20;
/** A hover may need a search of its own. Past this it goes on, and its answer waits in the cache. */
const HOVER_PATIENCE_MS = 10_000;

interface Cache {
  answers: Map<string, Promise<Hover | undefined>>;
  /** The one hover that is being worked out. The next takes its place. */
  running?: { key: string; cancel(): void };
}

const caches = new WeakMap<Analysis, Cache>();

function cacheOf(analysis: Analysis): Cache {
  const cache = caches.get(analysis) ?? { answers: new Map() };
  caches.set(analysis, cache);
  return cache;
}

/** Equal for every position in one word. */
function keyOf(source: SourceFile, { line, character }: Position): string {
  const text = source.lineText(line);
  let start = character;
  if (/\w/.test(text.charAt(start))) while (/\w/.test(text.charAt(start - 1))) start--;
  return `${line}:${start}`;
}

function answerAt(analysis: Analysis, position: Position): Promise<Hover | undefined> {
  const cache = cacheOf(analysis);
  const key = keyOf(analysis.source, position);
  const known = cache.answers.get(key);
  if (known) return known;
  if (cache.running) {
    cache.running.cancel();
    cache.answers.delete(cache.running.key);
  }
  const job = analysis.start("hover", position);
  const running = { key, cancel: () => job.cancel() };
  cache.running = running;
  cache.answers.set(key, job.output);
  void job.output.then(() => {
    if (cache.running === running) cache.running = undefined;
  });
  return job.output;
}

/** What the search says of the place, or how far it has got. */
async function insightAt(
  analysis: Analysis,
  position: Position,
): Promise<Partial<Hover> | undefined> {
  await within(SEARCH_PATIENCE_MS, analysis.settled);
  if (analysis.isDisposed) return undefined;
  if (analysis.phase === "searching") {
    const progress = analysis.progress ? `: ${describeSearch(analysis.progress)}` : "";
    return { markdown: escapeMarkdown(`Fenceline's search is still running${progress}.`) };
  }
  // A check that is about to start is usually over in a moment.
  if (analysis.phase === "pending") return insightAt(analysis, position);
  if (analysis.phase !== "done") return undefined;
  const hover = await within(HOVER_PATIENCE_MS, answerAt(analysis, position));
  if (hover === LATE) return { markdown: "Fenceline's search for this answer is still running." };
  return hover;
}

/** What the word means, unless the user has given it a meaning of their own. */
async function helpFor(
  analysis: Analysis,
  position: Position,
  assistant: Assistant,
): Promise<Hover | undefined> {
  const { source } = analysis;
  const help = helpAt(source, position);
  if (!help || (languageOf(source.path) !== "fence" && !hasAnnotation(source))) return undefined;
  const isHidden = help.canBeHidden && (await assistant.ask("definition", analysis, position));
  return isHidden ? undefined : help;
}

export async function hoverAt(
  analysis: Analysis,
  position: Position,
  assistant: Assistant,
): Promise<LspHover | null> {
  // One after the other, so that both find the worker that has the search in its cache.
  const help = await helpFor(analysis, position, assistant);
  const insight = await insightAt(analysis, position);
  const parts = [insight, help].flatMap((part) => part?.markdown ?? []);
  if (parts.length === 0 || analysis.isDisposed) return null;
  const contents = { kind: MarkupKind.Markdown, value: parts.join("\n\n---\n\n") };
  return { contents, range: help?.range ?? insight?.range };
}
