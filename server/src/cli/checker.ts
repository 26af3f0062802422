import type { TextContext } from "../report/text/style";
import type { FileReport } from "../report/types";
import { createService } from "../service";
import type { CheckOptions, Service } from "../service-types";
import { SEVERITY, type Code } from "../source/diagnostic";
import { SourceFile } from "../source/source-file";
import { readContent, readText, stampOf, whyUnreadable } from "./files";
import { HeapWatch } from "./heap";
import { SOURCE_NAME, type Input } from "./inputs";

export interface Checked {
  report: FileReport;
  /** What was checked, which the file may no longer hold. */
  text?: string;
  seconds: number;
}

export type Result = Checked | "skipped";

let service: Service | undefined;

export function fileService(): Service {
  service ??= createService({
    readFile: readText,
    stampOf,
    whyUnreadable,
    workingFolder: process.cwd(),
  });
  return service;
}

/** Never throws: whatever goes wrong becomes the file's one diagnostic. */
export function checkInput(input: Input, options: CheckOptions): Result {
  const { path, problem } = input;
  if (problem !== undefined) return unreadable(path, problem);
  const content = input.text === undefined ? readContent(path) : { text: input.text };
  if ("problem" in content) return unreadable(path, content.problem);

  const started = Date.now();
  const document = { path, text: content.text };
  try {
    if (input.optional && !fileService().isAnnotated(document, options)) return "skipped";
    const heap = new HeapWatch();
    const isCancelled = (): boolean => options.isCancelled?.() || heap.isFull();
    const report = fileService().check(document, { ...options, isCancelled });
    heap.explain(report);
    noteLanguage(report);
    return { report, text: document.text, seconds: (Date.now() - started) / 1000 };
  } catch (error) {
    return failure(path, "unsupported", `cannot check \`${path}\`: ${internalError(error)}`);
  }
}

/** A file of no known kind is read as C, which explains its errors if it is something else. */
function noteLanguage({ path, diagnostics }: FileReport): void {
  const last = diagnostics.findLast(({ code }) => code === "syntax");
  if (!last || SOURCE_NAME.test(path) || /(\.cat|fenceline\.json)$/i.test(path)) return;
  const remedy = /\.(jsonl|edn|log)$/i.test(path)
    ? "`fenceline history` checks a recorded history"
    : "name it `.fence`, `.cpp`, `.s`, `.asm` or `.litmus` for another language";
  last.notes = [...last.notes, `the file was read as C; ${remedy}`];
}

export function internalError(error: unknown): string {
  if (!(error instanceof Error)) return `internal error: ${String(error)}`;
  if (process.env.FENCELINE_DEBUG) console.error(error);
  return `internal error: ${error.message} (FENCELINE_DEBUG=1 shows where)`;
}

export function unreadable(path: string, problem: string): Checked {
  return failure(path, "syntax", `cannot read \`${path}\`: ${problem}`);
}

/** The report on a file as a whole, where the service gave none. */
export function failure(path: string, code: Code, message: string): Checked {
  const start = { line: 0, character: 0 };
  const range = { start, end: start };
  const diagnostics = [
    { code, severity: SEVERITY[code], message, range, related: [], notes: [], fixes: [] },
  ];
  return { report: { path, runs: [], diagnostics, dependencies: [] }, seconds: 0 };
}

/** Finds the lines to quote: in the text that was checked, or in a header on disk. */
export function sourcesOf({ report, text }: Omit<Checked, "seconds">): TextContext["sourceOf"] {
  const sources = new Map<string, SourceFile | undefined>();
  return (path) => {
    if (!sources.has(path)) {
      const found = path === report.path ? text : readText(path);
      sources.set(path, found === undefined ? undefined : new SourceFile(path, found));
    }
    return sources.get(path);
  };
}
