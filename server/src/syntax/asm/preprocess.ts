import type { Diagnostic } from "../../source/diagnostic";
import { SourceFile, type Span } from "../../source/source-file";
import { readAnnotations } from "../annotations/read";
import { type PreprocessOptions, Preprocessor } from "../c/preprocess/preprocessor";
import { Problems } from "../c/problems";
import { siteOf, type Token as CToken } from "../c/token";
import { COMMENT_MARK, type CommentStyle, stripComments } from "./comments";
import { isX86 } from "./statement";
import { joinSpans, type MappedText } from "./tokens";

/** In a macro `#` quotes, but on Arm it also marks a constant: this stands in for that one. */
const HASH = "\u0003";

export interface Preprocessed extends MappedText {
  /** The tokens of an annotation's code, with the file's macros expanded. */
  expand: (lines: Span[]) => CToken[];
  diagnostics: Diagnostic[];
}

function disguise(text: string): string {
  const inMacro = (line: string, parameters = ""): string => {
    const names = parameters.split(/[\s,()]+/);
    return line.replace(/(?<=[^#]{2})#(?!#)(?=\s*(\w*))/g, (hash, name: string, at: number) =>
      line.slice(0, at).trim() === "" || (name && names.includes(name)) ? hash : HASH,
    );
  };
  return text.replace(
    /^[ \t]*#[ \t]*define[ \t]+\w+(\([^)]*\))?(?:\\\r\n?|\\\n|[^\r\n])*/gm,
    inMacro,
  );
}

/** Runs the C preprocessor on `text`, which is the source's with its comments blanked. */
export function preprocess(
  source: SourceFile,
  text: string,
  style: CommentStyle,
  options: PreprocessOptions,
): Preprocessed {
  const standIn = new SourceFile(source.path, disguise(text));
  const original = (span: Span): Span =>
    span.file === standIn ? source.span(span.start, span.end) : span;
  const machine = isX86(style.syntax)
    ? "__x86_64__"
    : style.syntax === "riscv"
      ? "__riscv"
      : "__aarch64__";
  const defines = {
    __ASSEMBLER__: "1",
    __ELF__: "1",
    __linux__: "1",
    [machine]: "1",
    ...options.defines,
  };
  const problems = new Problems();
  const readFile = (path: string): string | undefined => {
    const header = options.readFile?.(path);
    if (header === undefined) return undefined;
    const { text, comments } = stripComments(new SourceFile(path, header), style);
    // Its comments are gone by the time that we know where they fall among the statements.
    for (const { keyword: span } of readAnnotations([...comments.values()]).annotations) {
      const message =
        "an annotation in a header of assembly is not supported; move it to the `.S` file";
      problems.add({ code: "unsupported", message, span });
    }
    return disguise(text.replaceAll(COMMENT_MARK, " "));
  };
  const preprocessor = new Preprocessor(
    standIn,
    { ...options, defines, readFile, isAssembly: true },
    problems,
  );
  // What came before a limit is not worth reading: it can be millions of tokens.
  const tokens = problems.guard(source.span(0, 0), () => {
    preprocessor.run([]);
    return preprocessor.tokens;
  });

  let output = "";
  /** The site of the token that each character of the output comes from. */
  const sites: Span[] = [];
  for (const token of tokens ?? []) {
    const { file, start, end } = siteOf(token);
    output += (token.startsLine ? "\n" : token.followsSpace ? " " : "") + token.text;
    const site = original(file.span(start, end));
    while (sites.length < output.length) sites.push(site);
  }
  return {
    text: output.replaceAll(HASH, "#"),
    spanOf: (start, end) => joinSpans(sites[start], sites[end - 1]),
    expand: (lines) => preprocessor.expandSnippet(lines, preprocessor.macros.time),
    diagnostics: problems.diagnostics.map((diagnostic) => ({
      ...diagnostic,
      span: original(diagnostic.span),
      related: diagnostic.related?.map((label) => ({ ...label, span: original(label.span) })),
    })),
  };
}
