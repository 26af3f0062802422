import type { LoadOptions } from "../program/program";
import { printable } from "../report/escape";
import { shortened } from "../report/text/style";
import { rangeOf, textOf, type SourceFile, type Span } from "../source/source-file";
import type { Annotation } from "../syntax/annotations/annotation";
import { languageOf } from "./context";
import { declarationsOf, type Declaration } from "./declarations";
import { entryOf } from "./help/pages";
import { KEYWORD_HELP } from "./help/keywords";
import type { OutlineItem } from "./types";

const LONGEST_NAME = 100;

interface Item extends Pick<OutlineItem, "name" | "kind" | "detail"> {
  span: Span;
  extent: Span;
}

const oneLine = (text: string): string =>
  shortened(printable(text.replace(/\s+/g, " ").trim()), LONGEST_NAME);

function ofAnnotation(annotation: Annotation): Item[] {
  const { kind, span: extent, keyword: span } = annotation;
  const code = "condition" in annotation ? annotation.condition.lines.map(textOf) : undefined;
  const name = code ? `${kind}: ${code.join(" ")}` : textOf(extent);
  const item = (itemKind: Item["kind"], detail: string): Item[] => [
    { name, kind: itemKind, detail, span, extent },
  ];
  if (kind === "clients") return item("thread", "threads");
  if (kind === "init") return item("setup", "before the threads");
  if (kind === "recovery" && annotation.statements) return item("setup", "after a crash");
  return entryOf(KEYWORD_HELP, kind)?.isClaim ? item("claim", "claim") : [];
}

function ofDeclarations(
  declarations: Declaration[] | undefined,
  kind: Item["kind"],
  detail?: string,
): Item[] {
  return (declarations ?? []).flatMap(({ name, span, extent, ...declaration }) =>
    span
      ? { name, kind, detail: detail ?? declaration.detail ?? "", span, extent: extent ?? span }
      : [],
  );
}

/** What runs and what is claimed. A `.fence` file has no other tool, so it gets its functions too. */
export function outlineOf(source: SourceFile, options: LoadOptions): OutlineItem[] {
  const { annotations, threads, spawned, recovery, names, question } = declarationsOf(
    source,
    options,
  );
  const functions = languageOf(source.path) === "fence" ? names.filter((each) => each.extent) : [];
  const items = [
    ...annotations.flatMap(ofAnnotation),
    ...ofDeclarations(threads, "thread"),
    ...ofDeclarations(spawned, "thread", "started as a thread"),
    ...ofDeclarations(recovery, "setup", "after a crash"),
    ...ofDeclarations(functions, "function"),
  ];
  if (question) {
    const name = textOf(question);
    items.push({ name, kind: "question", detail: "condition", span: question, extent: question });
  }
  // A function that is a thread is listed once, as a thread.
  const seen = new Set<string>();
  return items
    .filter(({ span }) => span.file.path === source.path)
    .filter(({ span, name }) => {
      const key = `${span.start} ${textOf(span) === "recovery" ? "" : name}`;
      return !seen.has(key) && seen.add(key);
    })
    .sort((a, b) => a.span.start - b.span.start)
    .map(({ name, kind, detail, span, extent }) => ({
      name: oneLine(name),
      kind,
      detail: oneLine(detail),
      range: rangeOf(extent),
      nameRange: rangeOf(span),
    }));
}
