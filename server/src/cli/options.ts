import { resolve } from "node:path";
import { InvalidArgumentError, Option, type Command } from "commander";
import type { Shard } from "../report/shard";
import type { Settings } from "../service-types";
import { statOf } from "./files";
import type { ColourChoice } from "./terminal";

/** The options of every command that checks a file, under commander's names for them. */
export interface CommonOptions {
  model?: string[];
  unroll?: number;
  clients?: Settings["clients"];
  timeout?: number;
  symmetry?: boolean;
  define?: Record<string, string>;
  undefine?: string[];
  includeDir?: string[];
  include?: string[];
  link?: string[];
  config?: string | false;
  compileCommands?: string | false;
  stdinFilename?: string;
  color: ColourChoice;
}

export function addCommonOptions(command: Command): Command {
  return command
    .option("--model <model>", "a model's name or a .cat file; several with commas", addModels)
    .option("--unroll <n>", "at most n iterations of each loop", wholeNumber)
    .option("--clients <TxK>", "generate T client threads of K calls each", clientBound)
    .option("--timeout <seconds>", "give up on a file after this long", seconds)
    .option("--symmetry", "count once the executions that only swap like threads")
    .option("-D, --define <name[=value]>", "define a macro", addDefine)
    .option("-U, --undefine <name>", "undefine a macro", addUndefine)
    .option("-I, --include-dir <dir>", "look for headers here too", addPath)
    .option("--include <file>", "read this header before the first line", addPath)
    .option("--link <file>", "another source file of the same program", addPath)
    .option(
      "--config <file>",
      "the fenceline.json (default: the nearest above each file)",
      fullPath,
    )
    .option("--no-config", "read no fenceline.json")
    .option("--compile-commands <path>", "the compile_commands.json, or its folder", fullPath)
    .option("--no-compile-commands", "read no compile_commands.json")
    .option("--stdin-filename <name>", "the name of `-`, whose extension picks the language")
    .addOption(colourOption());
}

export function colourOption(): Option {
  const option = new Option("--color <when>", "colour the output");
  return option.choices(["auto", "always", "never"]).default("auto");
}

export function formatOption(...formats: string[]): Option {
  return new Option("--format <format>", "what to print").choices(formats).default(formats[0]);
}

export function settingsOf(options: CommonOptions): Settings {
  return {
    models: options.model,
    unroll: options.unroll,
    clients: options.clients,
    symmetry: options.symmetry,
    timeoutSeconds: options.timeout,
    defines: options.define,
    undefines: options.undefine,
    includeDirs: options.includeDir,
    forcedIncludes: options.include,
    sources: options.link,
    config: options.config,
    compileCommands: options.compileCommands,
  };
}

/** Accepts herd7's spelling, `-model FILE`, and a compiler's, `-include FILE`. */
export function respell(args: readonly string[]): string[] {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  return args.map((arg, index) =>
    /^-(model|include)$/.test(arg) && index < end ? `-${arg}` : arg,
  );
}

export function wholeNumber(text: string): number {
  if (/^0*[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 1 or more.");
}

function clientBound(text: string): Settings["clients"] {
  const [, threads, calls] = /^(\d{1,6}) ?x ?(\d{1,6})$/i.exec(text)?.map(Number) ?? [];
  if (threads >= 1 && calls >= 1) return { threads, calls };
  throw new InvalidArgumentError("Give threads and calls, such as 3x2.");
}

export function shard(text: string): Shard {
  const [, index, count] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Give I/N, with I from 1 to N.");
}

export function seconds(text: string): number {
  const value = Number(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError("Give a number of seconds, more than 0.");
}

function addModels(text: string, earlier: string[] = []): string[] {
  const isFile = (name: string): boolean => /\.cat$/i.test(name) && statOf(name) !== undefined;
  const names = isFile(text) ? [text] : text.split(",").map((name) => name.trim());
  if (names.includes("")) throw new InvalidArgumentError("Give a model's name or a .cat file.");
  // A path typed here starts at the working folder, not at each checked file's.
  return [...new Set([...earlier, ...names.map((name) => (isFile(name) ? resolve(name) : name))])];
}

function addDefine(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const match = /^([A-Za-z_]\w*(?:\([^)]*\))?)(?:=(.*))?$/s.exec(text);
  if (!match) throw new InvalidArgumentError("Give NAME or NAME=VALUE.");
  return { ...earlier, [match[1]]: match[2] ?? "1" };
}

function addUndefine(name: string, earlier: string[] = []): string[] {
  if (/^[A-Za-z_]\w*$/.test(name)) return [...earlier, name];
  throw new InvalidArgumentError("Give the name of a macro.");
}

function fullPath(path: string): string {
  return resolve(path);
}

function addPath(path: string, earlier: string[] = []): string[] {
  return [...earlier, resolve(path)];
}
