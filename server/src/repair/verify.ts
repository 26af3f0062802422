import type { Finding } from "../checks/result";
import { firstFailure } from "../checks/first-failure";
import type { Subject } from "../checks/subject";
import { builtInModel } from "../models/built-in";
import { defaultModelName } from "../models/choice";
import type { Model } from "../models/model";
import { loadProgram } from "../program/load";
import type { Loaded, Program } from "../program/program";
import { Refusal, severityOf } from "../source/diagnostic";
import { applyEdits, inTextOrder, type Edit } from "../source/edit";
import { SourceFile, type Span } from "../source/source-file";

/** Why an edited text does not check clean. Its spans, the witness's too, are of that text. */
export interface Failure {
  /** `syntax` or `unsupported` where the text was refused; `incomplete` where a search was cut. */
  finding: Finding;
  /** The model under which it was found. There is none where the text could not be read. */
  model?: Model;
  /** The same place before the edits; undefined for text that they inserted. */
  original: (span: Span) => Span | undefined;
}

/** Whether the diagnostic keeps a file from checking clean. */
export function isFault(diagnostic: Finding): boolean {
  const isSerious = ["error", "warning"].includes(severityOf(diagnostic));
  return isSerious && !diagnostic.ignoredBy && diagnostic.code !== "impossible-outcome";
}

/** Reads the edited text. */
export function reread(
  subject: Subject,
  edits: readonly Edit[],
): Loaded & Pick<Failure, "original"> {
  const { source } = subject.program;
  const edited = new SourceFile(source.path, applyEdits(source.text, edits));
  const ordered = inTextOrder(edits);
  const original = (span: Span): Span | undefined =>
    span.file === edited ? spanBefore(source, ordered, span) : span;
  return { ...loadProgram(edited, subject.loadOptions), original };
}

/** Reads the edited text and searches it under each model. Undefined means that it checks clean. */
export function verify(subject: Subject, edits: readonly Edit[]): Failure | undefined {
  const { program, diagnostics, original } = reread(subject, edits);
  if (!program) return { finding: diagnostics[0], original };
  for (const model of modelsFor(program, subject)) {
    try {
      const finding = firstFailure(program, model, subject.bounds);
      if (finding) return { finding, model, original };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { finding: error.diagnostic, model, original };
    }
  }
  return undefined;
}

/** An edit can change the model that a file gets by default. The text must then pass under both. */
export function modelsFor(edited: Program, { program, models }: Subject): Model[] {
  if (program.models.length > 0 || models.length > 1) return models;
  const [before, after] = [program, edited].map(defaultModelName);
  const other = before === models[0].name && after !== before ? builtInModel(after) : undefined;
  return other ? [...models, other] : models;
}

/** Whatever lies in a replacement stands for all the text that it replaced. */
function spanBefore(source: SourceFile, edits: readonly Edit[], span: Span): Span | undefined {
  let { start, end } = span;
  let growth = 0;
  for (const { span: replaced, newText } of edits) {
    const from = replaced.start + growth;
    if (from >= span.end) break;
    const to = from + newText.length;
    growth = to - replaced.end;
    if (span.start >= from) start = span.start >= to ? span.start - growth : replaced.start;
    end = span.end > to ? span.end - growth : replaced.end;
  }
  return start === end && span.start !== span.end ? undefined : source.span(start, end);
}
