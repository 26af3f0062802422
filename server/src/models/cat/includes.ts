import { bundledModels } from "../../source/bundled";
import { Refusal } from "../../source/diagnostic";
import { SourceFile, type ReadFile } from "../../source/source-file";
import type { Name } from "../../syntax/cat/ast";

/** herd7's own versions of these compute with sets of sets, so ours are taken in their place. */
const ALWAYS_OURS = ["stdlib.cat", "cross.cat"];

/** Library files of herd7 that hold nothing beyond one of ours. */
const SYNONYMS = new Map([
  ["cross.cat", "stdlib.cat"],
  ["cos.cat", "stdlib.cat"],
  ["cos-no-opt.cat", "stdlib.cat"],
  ["ncos.cat", "stdlib.cat"],
  ["cos-ok-opt.cat", "cos-opt.cat"],
  ["x86fences.cat", "fences.cat"],
  ["armfences.cat", "fences.cat"],
  ["ppcfences.cat", "fences.cat"],
  ["aarch64fences.cat", "fences.cat"],
]);

/** A model or a library file that we ship. */
export function bundledFile(name: string): SourceFile | undefined {
  const path = bundledModels.has(name) ? name : `library/${SYNONYMS.get(name) ?? name}`;
  const text = bundledModels.get(path);
  return text === undefined ? undefined : new SourceFile(path, text, true);
}

function pathBeside(path: string, name: string): string {
  if (/^([\\/]|[A-Za-z]:)/.test(name)) return name;
  return path.replace(/[^\\/]*$/, "") + name.replace(/^(\.[\\/])+/, "");
}

/** Finds the files of one model: beside the file that includes them, or else among ours. */
export class Includes {
  /** The user's files that were read. */
  readonly paths: string[] = [];
  private readonly seen = new Set<string>();
  private readonly open: SourceFile[] = [];

  constructor(private readonly readFile?: ReadFile) {}

  /** Calls `read`, unless the file was read before: as in herd7, each counts once. */
  once(file: SourceFile, read: () => void): void {
    const key = `${file.isLibrary} ${file.path}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    if (!file.isLibrary) this.paths.push(file.path);
    this.open.push(file);
    read();
    this.open.pop();
  }

  find({ text: name, span }: Name): SourceFile {
    const path = pathBeside(span.file.path, name);
    // So a user's tso.cat can build on ours.
    const isOpen = this.open.some((file) => !file.isLibrary && file.path === path);
    const looksBeside = !span.file.isLibrary && !isOpen && !ALWAYS_OURS.includes(name);
    const text = looksBeside ? this.readFile?.(path) : undefined;
    const file = text === undefined ? bundledFile(name) : new SourceFile(path, text);
    if (file) return file;
    const message = isOpen ? `\`${name}\` includes itself` : `cannot read \`${name}\``;
    throw new Refusal("syntax", message, span);
  }
}
