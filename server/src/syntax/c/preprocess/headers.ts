import { bundledHeaders } from "../../../source/bundled";
import { SourceFile, type Span } from "../../../source/source-file";
import { tokenize } from "../lexer";
import { LimitExceeded, LIMITS } from "../limits";
import { syntaxError } from "../problems";
import type { Token } from "../token";
import { joinTokens } from "./expander";
import type { PreprocessOptions } from "./preprocessor";

export interface HeaderName {
  name: string;
  /** Written in angle brackets. */
  isSystem: boolean;
}

export function readHeaderName(tokens: Token[], at: Span): HeaderName {
  const match = /^(?:"([^"]+)"|<([^>]+)>)/.exec(joinTokens(tokens));
  if (!match) throw syntaxError('expected a header\'s name, as `<name.h>` or `"name.h"`', at);
  return { name: match[1] ?? match[2], isSystem: match[1] === undefined };
}

const libraryFiles = new Map<string, SourceFile>();
const libraryTokens = new Map<SourceFile, Token[]>();

export function libraryHeader(name: string): SourceFile | undefined {
  const text = bundledHeaders.get(name);
  if (text !== undefined && !libraryFiles.has(name)) {
    libraryFiles.set(name, new SourceFile(`<${name}>`, text, true));
  }
  return libraryFiles.get(name);
}

/** The header of ours that a user would include to get `name`. */
export function headerDeclaring(name: string): string | undefined {
  if (!/^\w{3,100}$/.test(name)) return undefined;
  const forms = [
    `^#define ${name}\\b`,
    `^\\w[\\w *]*[ *]${name}\\(`,
    `^(typedef .*|\\}) \\**${name};`,
    `^  ${name}( = \\w+)?,$`,
  ];
  const declaration = new RegExp(forms.join("|"), "m");
  const found = [...bundledHeaders].find(
    ([path, text]) => !path.startsWith("c++/") && declaration.test(text),
  );
  return found && publicHeaderWith(found[0], name);
}

/** Where several headers bring in one of `fenceline/`, the one that is known for it. */
const USUAL_HEADERS: Partial<Record<string, string>> = {
  "fenceline/snippet.h": "stdlib.h",
  "fenceline/types.h": "stdint.h",
  "fenceline/files.h": "fcntl.h",
};

function publicHeaderWith(header: string, name: string): string {
  if (!header.startsWith("fenceline/")) return header;
  if (/^(NULL|size_t|ptrdiff_t)$/.test(name)) return "stddef.h";
  const users = [...bundledHeaders]
    .filter(([path]) => !/^(c\+\+|fenceline)\//.test(path))
    .filter(([, text]) => text.includes(`<${header}>`) || text.includes(`"${header}"`))
    .map(([path]) => path);
  const ofThreads = /^pthread_/i.test(name) ? "pthread.h" : "threads.h";
  return (
    USUAL_HEADERS[header] ?? users.find((path) => path === ofThreads) ?? users.at(0) ?? "stdlib.h"
  );
}

export function joinPath(folder: string, name: string): string {
  const path = folder === "" || /^([/\\]|[A-Za-z]:)/.test(name) ? name : `${folder}/${name}`;
  const parts: string[] = [];
  for (const part of path.split("/")) {
    const parent = parts.at(-1);
    if (part === ".." && parent && !/^\.\.$|\\/.test(parent)) parts.pop();
    else if (part !== "." && (part !== "" || parts.length === 0)) parts.push(part);
  }
  return parts.join("/");
}

/** Finds headers, and reads each once. */
export class Headers {
  private readonly files = new Map<string, SourceFile | undefined>();
  private readonly tokens = new Map<SourceFile, Token[]>();
  private characters = 0;

  constructor(
    main: SourceFile,
    private readonly options: PreprocessOptions,
  ) {
    this.files.set(joinPath("", main.path), main);
  }

  /** With `skipOwn`, as `#include_next` has it, the including file is passed over. */
  find({ name, isSystem }: HeaderName, from: SourceFile, skipOwn = false): SourceFile | undefined {
    // Ours come before `-I`: a real <stdatomic.h> has no bodies to run.
    const ours = (this.options.isCpp && libraryHeader(`c++/${name}`)) || libraryHeader(name);
    if (from.isLibrary || (isSystem && ours)) return ours;
    const here = /^.*[/\\]/.exec(from.path)?.[0] ?? "";
    const { includeDirs = [], quoteDirs = [], readFile } = this.options;
    for (const folder of isSystem ? includeDirs : [here, ...quoteDirs, ...includeDirs]) {
      const path = joinPath(folder, name);
      if (!this.files.has(path)) {
        const text = readFile?.(path);
        this.files.set(path, text === undefined ? undefined : new SourceFile(path, text));
      }
      const file = this.files.get(path);
      if (file && !(skipOwn && file === from)) return file;
    }
    return ours;
  }

  tokensOf(file: SourceFile, at: Span): Token[] {
    const cache = file.isLibrary ? libraryTokens : this.tokens;
    let tokens = cache.get(file);
    if (!tokens) {
      this.characters += file.text.length;
      if (this.characters > LIMITS.characters) {
        throw new LimitExceeded("the source has too many characters", LIMITS.characters, at);
      }
      tokens = tokenize(file.span(0, file.text.length), this.options.isAssembly);
      cache.set(file, tokens);
    }
    return tokens;
  }
}
