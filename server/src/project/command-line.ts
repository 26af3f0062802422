// What a compiler's command line says about how a file is read.
import type { BuildFlags } from "../program/program";
import { featureMacros } from "./features";
import { mergeFlags, type Flags } from "./flags";

const POSIX_WORD = /(?:[^\s'"\\]|\\[^]|'[^']*'|"(?:[^"\\]|\\[^])*")+|(['"\\])/g;
const POSIX_QUOTING = /\\\r?\n|\\([^])|'([^']*)'|"((?:[^"\\]|\\[^])*)"/g;
const WINDOWS_WORD = /(?:\\[\\"]|[^\s"]|"(?:\\[\\"]|[^"])*"?)+/g;

/** Splits as a POSIX shell or Windows does, with no expansion. Gives nothing if a quote is open. */
export function splitCommand(command: string, isWindows: boolean): string[] | undefined {
  if (isWindows) {
    const unquote = (_: string, slashes: string): string =>
      slashes.slice(0, slashes.length >> 1) + (slashes.length % 2 ? '"' : "");
    return (command.match(WINDOWS_WORD) ?? []).map((word) => word.replace(/(\\*)"/g, unquote));
  }
  const words: string[] = [];
  for (const [word, stray] of command.matchAll(POSIX_WORD)) {
    if (stray) return undefined;
    words.push(
      word.replace(
        POSIX_QUOTING,
        (_, escaped?: string, single?: string, double?: string) =>
          escaped ?? single ?? double?.replace(/\\([$`"\\])/g, "$1") ?? "",
      ),
    );
  }
  return words;
}

type Meaning =
  "include" | "system" | "after" | "quote" | "forced" | "define" | "undefine" | "target";

/** The options that take a value, joined or next. Each comes before those that it starts with. */
const OPTIONS: [string, Meaning | undefined][] = [
  ["-include-pch", undefined],
  ["-isystem-after", "after"],
  ["--include-directory", "include"],
  ["--define-macro", "define"],
  ["--undefine-macro", "undefine"],
  ["--include", "forced"],
  ["--target", "target"],
  ["-target", "target"],
  ["-isystem", "system"],
  ["-idirafter", "after"],
  ["-iquote", "quote"],
  ["-include", "forced"],
  ["-imacros", "forced"],
  ["-I", "include"],
  ["-D", "define"],
  ["-U", "undefine"],
  ["-MF", undefined],
  ["-MT", undefined],
  ["-Xlinker", undefined],
  ["-Xassembler", undefined],
];

const MICROSOFT_OPTIONS: [string, Meaning][] = [
  ["-external:I", "system"],
  ["-imsvc", "system"],
  ["-FI", "forced"],
];

/** The flags that change what types mean. */
const UNMODELLED =
  /^-(m32|mx32|m16|mabi=ilp32\w*|mbig-endian|funsigned-char|fno-signed-char|fshort-enums|fshort-wchar|fpack-struct(=\d+)?|funsigned-bitfields|mms-bitfields)$/;

const TARGET_MACROS: [RegExp, string][] = [
  [/^(aarch64|arm64)-/, "__aarch64__"],
  [/^riscv64-/, "__riscv"],
];

/** Of targets whose pointers are not 64 bits wide, or that are big-endian. */
const UNMODELLED_TARGET =
  /^(i[3-6]86|arm(v\w+)?|thumb\w*|riscv32|mips|powerpc(64)?|s390x?|aarch64_be|wasm32)-/;

export interface CommandFlags {
  flags: Flags;
  /** The words that ask for what is not modelled. */
  unmodelled: string[];
}

/** `locate` turns a path of the command into ours; a forced header may instead be on the search path. */
export function readCommand(
  command: readonly string[],
  locate: (path: string, isHeader: boolean) => string,
): CommandFlags {
  const programs = command.slice(0, 2).map((word) => word.replace(/^.*[\\/]/, ""));
  const isMicrosoft = programs.some((name) => /^(clang-)?cl(\.exe)?$/i.test(name));
  const options = isMicrosoft ? [...MICROSOFT_OPTIONS, ...OPTIONS] : OPTIONS;
  const words = command
    .filter((word) => word !== "-Xclang" && word !== "-Xpreprocessor")
    .flatMap((word) => (word.startsWith("-Wp,") ? word.split(",").slice(1) : [word]));
  const given: [Meaning, string][] = [];
  for (let at = 1; at < words.length; at++) {
    // A path can start like an option, as `/Users/me/a.c` does.
    const isOption = isMicrosoft && !/^\/[DU]\w*\//.test(words[at]);
    const word = isOption ? words[at].replace(/^\//, "-") : words[at];
    const [option, meaning] = options.find(([name]) => word.startsWith(name)) ?? [];
    if (option === undefined) continue;
    const value = word === option ? words.at(++at) : word.slice(option.length).replace(/^=/, "");
    if (meaning && value) given.push([meaning, value]);
  }
  const valuesOf = (...meanings: Meaning[]): string[] =>
    meanings.flatMap((wanted) =>
      given.flatMap(([meaning, value]) => (meaning === wanted ? [value] : [])),
    );

  const compiler = programs.find((name) => /-(g?cc|[cg]\+\+|clang)/.test(name));
  const target = valuesOf("target").at(-1) ?? compiler ?? "";
  const targetMacro = TARGET_MACROS.find(([pattern]) => pattern.test(target))?.[1];
  const flags = mergeFlags([
    {
      defines: { ...featureMacros(words), ...(targetMacro && { [targetMacro]: "1" }) },
      includeDirs: valuesOf("include", "system", "after").map((path) => locate(path, false)),
      quoteDirs: valuesOf("quote").map((path) => locate(path, false)),
      forcedIncludes: valuesOf("forced").map((path) => locate(path, true)),
    },
    ...given.map(macroFlags),
  ]);
  const unmodelled = words.filter((word) => UNMODELLED.test(word));
  return {
    flags,
    unmodelled: UNMODELLED_TARGET.test(target) ? [target, ...unmodelled] : unmodelled,
  };
}

function macroFlags([meaning, text]: [Meaning, string]): BuildFlags {
  if (meaning === "undefine") return { undefines: [text] };
  const [, name, value = "1"] = /^([^=]*)(?:=(.*))?$/s.exec(text)!;
  // A release build turns `assert` off, and every assertion would then seem to hold.
  return meaning === "define" && name !== "NDEBUG" ? { defines: { [name]: value } } : {};
}
