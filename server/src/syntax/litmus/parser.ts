import { Refusal } from "../../source/diagnostic";
import { MAX_THREADS, requireAtMost, tooMany } from "../../source/limits";
import { textOf, type SourceFile } from "../../source/source-file";
import { didYouMean } from "../../source/suggest";
import { firstAnnotation } from "../annotations/entries";
import { leadingKeyword } from "../annotations/keywords";
import type { Dialect } from "../asm/statement";
import { parseCThread } from "./c-parser";
import type { CThread } from "./c-tree";
import { commentEnd, scan, skipComment } from "./lexer";
import { parseFinal, parseInitializers } from "./state";
import { parseTable } from "./table";
import type { Header, LitmusArchitecture, LitmusTest } from "./test";

const DIALECTS: Record<LitmusArchitecture, Dialect | undefined> = {
  C: undefined,
  X86: { syntax: "intel", wordBytes: 4, litmus: true },
  X86_64: { syntax: "att", wordBytes: 8, litmus: true },
  AArch64: { syntax: "aarch64", wordBytes: 8, litmus: true },
  RISCV: { syntax: "riscv", wordBytes: 8, litmus: true },
};
const OTHER_ARCHITECTURES = /^(ARM|AArch32|PPC|MIPS|BPF|LISA|CPP|JAVA|ASL|PTX|VULKAN|OPENCL)$/i;

const MAX_CHARACTERS = 2 ** 20;

function matchAt(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(text);
}

/** Skips white space and comments. */
function skipBlank(source: SourceFile, start: number): number {
  let position = start;
  for (;;) {
    const blank = matchAt(/\s+|\/\/[^\r\n]*/y, source.text, position);
    if (blank) position += blank[0].length;
    else if (matchAt(/[(/]\*/y, source.text, position)) position = skipComment(source, position);
    else return position;
  }
}

/** Throws a `Refusal` at the first thing that cannot be read. */
export function parseLitmus(source: SourceFile): LitmusTest {
  if (source.text.length > MAX_CHARACTERS)
    throw tooMany("characters", MAX_CHARACTERS, source.span(0, 0));
  refuseAnnotations(source);
  const { architecture, name, end } = parseTitle(source);
  const { headers, brace } = parseHeaders(source, end);
  const init = scan(source, brace, "init");
  const initializers = parseInitializers(init.cursor);
  const dialect = DIALECTS[architecture];
  const body = dialect ? parseTable(source, init.end, dialect) : parseCThreads(source, init.end);
  const code = { dialect, threads: body.threads } as LitmusTest["code"];
  requireAtMost(MAX_THREADS, "threads", code.threads);
  code.threads.forEach(({ number, span }, index) => {
    if (code.threads.findIndex((thread) => thread.number === number) === index) return;
    throw new Refusal("syntax", `there are two threads named \`P${number}\``, span);
  });
  const final = parseFinal(scan(source, body.end, "final").cursor);
  return { architecture, name, headers, initializers, code, final };
}

/** To herd one is a remark, but its writer expects it to count. */
function refuseAnnotations(source: SourceFile): void {
  const span = firstAnnotation(source);
  if (!span || !leadingKeyword(textOf(span))) return;
  const message =
    "a litmus test takes no annotations; choose its model with `--model`, or in the editor's status bar";
  throw new Refusal("unsupported", message, span);
}

function parseTitle(source: SourceFile): {
  architecture: LitmusArchitecture;
  name: string;
  end: number;
} {
  const start = skipBlank(source, 0);
  const title = matchAt(/(\w+)[ \t]+([^\s"{(;]+)/y, source.text, start);
  if (!title) {
    const message = "a litmus test starts with its architecture and its name, as in `X86_64 SB`";
    throw new Refusal("syntax", message, source.span(start, start));
  }
  const [whole, word, name] = title;
  const known = Object.keys(DIALECTS) as LitmusArchitecture[];
  const architecture = known.find((candidate) => candidate.toLowerCase() === word.toLowerCase());
  if (architecture)
    return { architecture, name: name.replace(/\.litmus$/, ""), end: start + whole.length };
  const span = source.span(start, start + word.length);
  if (OTHER_ARCHITECTURES.test(word)) {
    const message = `the architecture \`${word}\` is not modelled; these are: ${known.join(", ")}`;
    throw new Refusal("unsupported", message, span);
  }
  throw new Refusal("syntax", `\`${word}\` is not an architecture${didYouMean(word, known)}`, span);
}

/** Reads up to the initial state. As for herd7, text of no known form is a remark. */
function parseHeaders(source: SourceFile, start: number): { headers: Header[]; brace: number } {
  const { text } = source;
  const headers: Header[] = [];
  let position = start;
  let commentsClose = true;
  while (text[position] !== "{") {
    if (position >= text.length) {
      throw new Refusal(
        "syntax",
        "expected the initial state, in `{ }`",
        source.span(start, start),
      );
    }
    const header = matchAt(/([A-Za-z][\w./-]*)[ \t]*=[ \t]*([^\r\n]*)/y, text, position);
    if (header) {
      const span = source.span(position, position + header[0].trimEnd().length);
      if (header[1].toLowerCase() === "variant") {
        throw new Refusal(
          "unsupported",
          `the variant \`${header[2].trim()}\` is not modelled`,
          span,
        );
      }
      headers.push({ key: header[1], value: header[2].trim(), span });
      position = span.end;
      continue;
    }
    if (commentsClose && text.startsWith("(*", position)) {
      const end = commentEnd(text, position);
      commentsClose = end !== undefined;
      position = end ?? position;
    } else
      position +=
        matchAt(/\s+|"[^"\r\n]*"|\([^*{\r\n]*\)|[^{\r\n]+/y, text, position)?.[0].length ?? 1;
  }
  return { headers, brace: position };
}

function parseCThreads(source: SourceFile, start: number): { threads: CThread[]; end: number } {
  const threads: CThread[] = [];
  let position = start;
  for (;;) {
    position = skipBlank(source, position);
    // Regions matter to scoped models only.
    const ignored = matchAt(/;|regions[ \t]*:[^\r\n]*/y, source.text, position);
    if (ignored) position += ignored[0].length;
    else if (threads.length === 0 || matchAt(/(void\s+)?P\d+/y, source.text, position)) {
      const { cursor, end } = scan(source, position, "c");
      threads.push(parseCThread(cursor));
      position = end;
    } else return { threads, end: position };
  }
}
