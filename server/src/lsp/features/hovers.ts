import { type Hover as LspHover, MarkupKind } from "vscode-languageserver/node";
import { describeSearch } from "../../cli/progress";
import type { Hover, Position } from "../../report/types";
import { SourceFile } from "../../source/source-file";
import type { Analysis } from "../analysis";
import { LATE, within } from "../within";

/** Short enough for an answer within 50 ms while a search runs. */
const SEARCH_PATIENCE_MS = 20;
/** A hover may need a search of its own. Past this it goes on, and its answer waits in the cache. */
const HOVER_PATIENCE_MS = 10_000;

interface Cache {
  source: SourceFile;
  answers: Map<string, Promise<Hover | undefined>>;
  /** The one hover that is being worked out. The next takes its place. */
  running?: { key: string; cancel(): void };
}

const caches = new WeakMap<Analysis, Cache>();

function cacheOf(analysis: Analysis): Cache {
  const { path, text } = analysis.document;
  const cache = caches.get(analysis) ?? { source: new SourceFile(path, text), answers: new Map() };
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
  const key = keyOf(cache.source, position);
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

const markdown = (value: string): LspHover => ({ contents: { kind: MarkupKind.Markdown, value } });

export async function hoverAt(analysis: Analysis, position: Position): Promise<LspHover | null> {
  await within(SEARCH_PATIENCE_MS, analysis.settled);
  if (analysis.isDisposed) return null;
  if (analysis.phase === "searching") {
    const progress = analysis.progress ? `: ${describeSearch(analysis.progress)}` : "";
    const value = `Fenceline's search is still running${progress}.`;
    return { contents: { kind: MarkupKind.PlainText, value } };
  }
  // A check that is about to start is usually over in a moment.
  if (analysis.phase === "pending") return hoverAt(analysis, position);
  if (analysis.phase !== "done") return null;
  const hover = await within(HOVER_PATIENCE_MS, answerAt(analysis, position));
  if (hover === LATE) return markdown("Fenceline's search for this answer is still running.");
  return hover ? { ...markdown(hover.markdown), range: hover.range } : null;
}
