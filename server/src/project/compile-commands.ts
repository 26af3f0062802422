import type { BuildFlags } from "../program/program";
import type { Refusal } from "../source/diagnostic";
import type { SourceFile } from "../source/source-file";
import { readCommand, splitCommand } from "./command-line";
import type { View } from "./files";
import { parseJson, settingsError, spanOf } from "./json";
import { folderOf, isWindowsPath, nameOf, partsOf, resolve, sharedDepth } from "./paths";

export interface Entry {
  /** Its place in the file's list. */
  index: number;
  path: string;
  folders: string[];
  directory: string;
  command: string | string[];
  isWindows: boolean;
}

const C_OR_CPP = /\.(c|cc|cpp|cxx|c\+\+)$/i;
const RESPONSE_FILES = 100;

const stemOf = (path: string): string => nameOf(path).replace(/\.[^.]*$/, "");
const isCpp = (path: string): boolean => /\.(cc|hh|[ch](pp|xx|\+\+))$/i.test(path);

export const isLinkable = ({ path }: Entry): boolean => C_OR_CPP.test(path);

/** A compile_commands.json. Where a file has several entries, the first counts. */
export class CompileCommands {
  private readonly entries = new Map<string, Entry>();
  private latest?: { path: string; entries: Entry[] };

  constructor(
    private readonly file: SourceFile,
    folder: string,
  ) {
    const list = this.parse();
    if (!Array.isArray(list)) throw settingsError("expected a list of commands", file.span(0, 1));
    list.forEach((item: unknown, index) => {
      const entry = this.entryOf(item, index, folder);
      if (!this.entries.has(entry.path)) this.entries.set(entry.path, entry);
    });
  }

  /** The entries by how much they have in common with a file. Its own, if it has one, is first. */
  nearestTo(path: string): Entry[] {
    if (this.latest?.path === path) return this.latest.entries;
    const [folders, stem, wantsCpp] = [partsOf(folderOf(path)), stemOf(path), isCpp(path)];
    const distanceOf = (entry: Entry): number[] => [
      Number(entry.path !== path),
      Number(!isLinkable(entry)),
      -sharedDepth(folders, entry.folders),
      Number(stemOf(entry.path) !== stem),
      Number(isCpp(entry.path) !== wantsCpp),
      // The project may have been opened through a link, or moved since it was built.
      -sharedDepth(folders.toReversed(), entry.folders.toReversed()),
      entry.folders.length,
    ];
    const entries = Array.from(this.entries.values(), (entry) => ({
      entry,
      distance: distanceOf(entry),
    }))
      .sort((a, b) => a.distance.reduce((order, part, i) => order || part - b.distance[i], 0))
      .map(({ entry }) => entry);
    this.latest = { path, entries };
    return entries;
  }

  /** Of the file at `path`, or else of its nearest neighbour. */
  flagsFor(path: string, view: View, ignoredFlags: readonly string[]): BuildFlags {
    const entry = this.entries.get(path) ?? this.nearestTo(path).at(0);
    if (!entry) return {};
    const locate = (name: string, isHeader: boolean): string => {
      const full = resolve(entry.directory, name);
      if (!isHeader) return view.spelt(full);
      return view.readFile(view.spelt(full)) === undefined ? name : view.asIncluded(full, path);
    };
    const { flags, unmodelled } = readCommand(this.wordsOf(entry, view), locate);
    const word = unmodelled.find((flag) => !ignoredFlags.includes(flag));
    if (word === undefined) return flags;
    const what = `\`${nameOf(entry.path)}\` is built with \`${word}\`, which changes how types are laid out`;
    const help = "to check it as for x86-64, list that under `ignoredFlags` in fenceline.json";
    throw this.errorAt(entry.index, `${what}; ${help}`, "unsupported");
  }

  /** With each `@file` replaced by the words in that file. */
  private wordsOf({ command, directory, isWindows, index }: Entry, view: View): string[] {
    let count = 0;
    const split = (text: string): string[] => {
      const words = splitCommand(text, isWindows);
      if (!words) throw this.errorAt(index, "a quote in this command is never closed");
      return words;
    };
    const expand = (word: string): string[] => {
      // CMake names a module map, which only a build makes.
      if (!word.startsWith("@") || word.endsWith(".modmap")) return [word];
      if (++count > RESPONSE_FILES)
        throw this.errorAt(index, "its response files name each other without end");
      const path = view.spelt(resolve(directory, word.slice(1)));
      const text = view.readFile(path);
      if (text === undefined)
        throw this.errorAt(index, `cannot read the response file \`${path}\``);
      return split(text).flatMap(expand);
    };
    return (typeof command === "string" ? split(command) : command).flatMap(expand);
  }

  private parse(): unknown {
    try {
      return JSON.parse(this.file.text);
    } catch {
      // The slower parser knows the place.
      const root = parseJson(this.file);
      const message = root
        ? "this is not plain JSON: it has a comment or a trailing comma"
        : "the file is empty";
      throw settingsError(message, this.file.span(0, 0));
    }
  }

  private entryOf(item: unknown, index: number, folder: string): Entry {
    const fields = (item ?? {}) as Record<string, unknown>;
    const { file, directory = "." } = fields;
    const command = fields.arguments ?? fields.command;
    const isList = Array.isArray(command) && command.every((word) => typeof word === "string");
    if (
      typeof file !== "string" ||
      typeof directory !== "string" ||
      !(isList || typeof command === "string")
    ) {
      throw this.errorAt(index, "an entry needs `directory`, `file`, and `command` or `arguments`");
    }
    const base = resolve(folder, directory);
    const path = resolve(base, file);
    const isWindows = isWindowsPath(directory);
    return { index, path, folders: partsOf(folderOf(path)), directory: base, command, isWindows };
  }

  private errorAt(index: number, message: string, code?: "unsupported"): Refusal {
    const { offset } = parseJson(this.file)!.children![index];
    return settingsError(message, spanOf(this.file, { offset, length: 1 }), code);
  }
}

const known = new WeakMap<SourceFile, CompileCommands>();

export function readCompileCommands(file: SourceFile, view: View): CompileCommands {
  const commands = known.get(file) ?? new CompileCommands(file, folderOf(view.full(file.path)));
  known.set(file, commands);
  return commands;
}
