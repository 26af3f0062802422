import type { LoadOptions } from "../program/program";
import { IGNORABLE_CODES } from "../source/diagnostic";
import { rangeOf, textOf, type Position, type SourceFile, type Span } from "../source/source-file";
import { SUPPORTED_KEYWORDS, type SupportedKeyword } from "../syntax/annotations/keywords";
import {
  isSpecification,
  SPECIFICATIONS,
  type SpecificationName,
} from "../syntax/annotations/specifications";
import {
  codeOf,
  contextAt,
  languageOf,
  LIST_CHARACTER,
  ownersOf,
  wordAt,
  type InAnnotation,
} from "./context";
import { declarationsOf, visibleAt } from "./declarations";
import { INTRINSIC_HELP, ORDER_HELP } from "./help/intrinsics";
import { KEYWORD_HELP, type KeywordHelp } from "./help/keywords";
import { MODEL_HELP } from "./help/models";
import { callPage, keywordPage, modelPage, operationForm, specificationPage } from "./help/pages";
import type { Completion, NameKind } from "./types";

type Offer = Omit<Completion, "range">;

const NAME_KINDS: Record<NonNullable<KeywordHelp["names"]>, NameKind[]> = {
  code: ["local", "global", "function", "constant", "type", "thread", "namespace"],
  values: ["local", "global", "thread", "constant", "function", "namespace"],
  globals: ["global"],
  functions: ["function"],
};

/** The best first. In a C, C++ or assembly file, there are none outside the annotations. */
export function completionsAt(
  source: SourceFile,
  position: Position,
  options: LoadOptions,
): Completion[] {
  const offset = source.offset(position);
  const context = contextAt(source, offset);
  if (context.kind === "annotation") {
    return [...keywordsAt(context, offset), ...argumentsAt(context, offset, options)];
  }
  if (context.kind === "prose" || languageOf(source.path) !== "fence") return [];
  const word = wordAt(source, offset);
  const names = namesAt(word, NAME_KINDS.code, options);
  if (ownersOf(word).length > 0) return placed(word, names);
  return placed(word, [...names, ...intrinsicsAt(word), ...wordsBeside(word)]);
}

/** Of several with one label, the first is kept: the user's own names hide ours. */
function placed(span: Span, offers: Offer[]): Completion[] {
  const range = rangeOf(span);
  const kept = new Map<string, Completion>();
  for (const offer of offers)
    if (!kept.has(offer.label)) kept.set(offer.label, { ...offer, range });
  return [...kept.values()];
}

function keywordsAt({ span, lineStart }: InAnnotation, offset: number): Completion[] {
  const { file } = span;
  const typed = file.text.slice(lineStart, offset).toLowerCase().replace(/\s+/g, " ");
  // The editor matches a first word loosely, by itself.
  const fits = (keyword: string): boolean => /^[a-z]*$/.test(typed) || keyword.startsWith(typed);
  const { end } = wordAt(file, offset);
  const isAtEnd = /^[ \t]*($|[\r\n]|\*\/|\/\/)/.test(file.text.slice(end, end + 200));
  const gap = file.text[lineStart - 1] === "@" ? " " : "";
  const offers = SUPPORTED_KEYWORDS.filter(fits).flatMap((keyword) => {
    const { templates, isClaim } = KEYWORD_HELP[keyword];
    return ((isAtEnd && templates) || [["", ""]]).map(([label, rest]): Offer => ({
      label: keyword + label,
      kind: "keyword",
      detail: isClaim ? "claim" : undefined,
      markdown: keywordPage(keyword),
      snippet: gap + keyword + rest,
      continues: rest === " ",
    }));
  });
  return placed(file.span(lineStart, end), offers);
}

function argumentsAt(
  { span, match }: InAnnotation,
  offset: number,
  options: LoadOptions,
): Completion[] {
  if (!match || offset <= span.start + match.length) return [];
  const { file } = span;
  const { keyword } = match;
  const before = file.text.slice(span.start + match.length, offset);
  const listed = listedFor(keyword, before);
  if (listed) return placed(wordAt(file, offset, LIST_CHARACTER), listed);

  const word = wordAt(file, offset);
  const owners = ownersOf(word);
  if (keyword === "implements" && /^\s+\w*(\.\w*)?$/.test(before)) {
    if (owners.length > 0) return placed(word, operationsOf(owners[0]));
    return placed(word, [...specifications(), ...namesAt(word, NAME_KINDS.functions, options)]);
  }
  const { names, words = {} } = KEYWORD_HELP[keyword];
  const isAfterColon = before.includes(":");
  const own = Object.entries(words).map(([label, markdown]): Offer => ({
    label,
    kind: "keyword",
    markdown,
  }));
  // The colon parts an annotation's own words from the file's names.
  if (keyword === "cost" && isAfterColon) return placed(word, own);
  if (["thread", "memtype"].includes(keyword) && !isAfterColon) return placed(word, own);
  if (names === "code" && !isAfterColon) return [];
  const declared = names ? namesAt(word, NAME_KINDS[names], options) : [];
  if (owners.length > 0 || ["cost", "memtype"].includes(keyword)) return placed(word, declared);
  const calls = names === "code" ? intrinsicsAt(word) : [];
  return placed(word, [...declared, ...(keyword === "thread" ? [] : own), ...calls]);
}

/** For the annotations that take a list of our own names. */
function listedFor(keyword: SupportedKeyword, before: string): Offer[] | undefined {
  if (keyword !== "model" && keyword !== "ignore") return undefined;
  const earlier = before.split(",").map((item) => item.trimStart());
  if (!/^[\w-]*$/.test(earlier.pop() ?? "") || before.includes(":")) return [];
  const offers =
    keyword === "ignore"
      ? IGNORABLE_CODES.map((label): Offer => ({ label, kind: "constant" }))
      : Object.entries(MODEL_HELP).map(([label, help]): Offer => ({
          label,
          kind: "model",
          detail: help.title,
          markdown: modelPage(label, help),
        }));
  return offers.filter(({ label }) => !earlier.some((item) => item.trim() === label));
}

function specifications(): Offer[] {
  return (Object.keys(SPECIFICATIONS) as SpecificationName[]).map((label) => ({
    label,
    kind: "type",
    detail: "specification",
    markdown: specificationPage(label),
    snippet: `${label}.`,
    continues: true,
  }));
}

function operationsOf(spec: string): Offer[] {
  if (!isSpecification(spec)) return [];
  return Object.keys(SPECIFICATIONS[spec]).map((label) => ({
    label,
    kind: "function",
    detail: operationForm(spec, label),
  }));
}

function namesAt(word: Span, kinds: NameKind[], options: LoadOptions): Offer[] {
  const owners = ownersOf(word);
  return visibleAt(declarationsOf(word.file, options), word.start, owners)
    .filter(({ kind }) => owners.length > 0 || kinds.includes(kind))
    .map(({ name, kind, detail }) => ({ label: name, kind, detail }));
}

function intrinsicsAt({ file, end }: Span): Offer[] {
  if (languageOf(file.path) !== "fence") return [];
  const calls = Object.entries(INTRINSIC_HELP).map(([label, help]): Offer => {
    const stops = help.parameters
      .split(", ")
      .filter((parameter) => /\w/.test(parameter))
      .map((parameter, index) => parameter.replace(/\w+/, (name) => `\${${index + 1}:${name}}`));
    return {
      label,
      kind: "intrinsic",
      detail: `${label}(${help.parameters})`,
      markdown: callPage(label, help),
      snippet: file.text[end] === "(" ? undefined : `${label}(${stops.join(", ")})`,
    };
  });
  const orders = Object.entries(ORDER_HELP).map(([label, markdown]): Offer => ({
    label,
    kind: "constant",
    detail: "order",
    markdown,
  }));
  return [...calls, ...orders];
}

/** An editor stops offering a file's words once a server offers anything, so we do. */
function wordsBeside(word: Span): Offer[] {
  const typed = textOf(word);
  const words = new Set(codeOf(word.file).match(/\b[A-Za-z_]\w{2,}/g));
  return [...words].filter((label) => label !== typed).map((label) => ({ label, kind: "word" }));
}
