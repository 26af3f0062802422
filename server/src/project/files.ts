import { SourceFile, type ReadFile } from "../source/source-file";
import { folderOf, isAbsolute, relative, resolve } from "./paths";

export interface FileSystem {
  readFile: ReadFile;
  stampOf?: (path: string) => string | undefined;
  workingFolder?: string;
}

/** A settings file that exists. It is the same object for as long as its text is the same. */
export class SettingsFile {
  private static count = 0;
  readonly version = ++SettingsFile.count;

  constructor(
    readonly source: SourceFile,
    public stamp: string | undefined,
    readonly isUnreadable: boolean,
  ) {}
}

const FILES_KEPT = 16;

/** Keeps the settings files that were read lately, so that each is parsed once. */
export class SettingsFiles {
  private readonly kept = new Map<string, SettingsFile>();

  constructor(readonly system: FileSystem) {}

  find(path: string): SettingsFile | undefined {
    const stamp = this.system.stampOf?.(path);
    let file = this.kept.get(path);
    this.kept.delete(path);
    if (!file || stamp === undefined || stamp !== file.stamp) {
      const text = this.tryToRead(path)?.replace(/^\uFEFF/, " ");
      if (text === undefined && stamp === undefined) return undefined;
      if (!file || file.isUnreadable || text !== file.source.text) {
        file = new SettingsFile(new SourceFile(path, text ?? ""), stamp, text === undefined);
      }
      file.stamp = stamp;
    }
    this.kept.set(path, file);
    const [oldest] = this.kept.keys();
    if (this.kept.size > FILES_KEPT) this.kept.delete(oldest);
    return file;
  }

  /** Whether the host has this text for any path, as one that serves a single header may. */
  isCatchAll({ source, stamp }: SettingsFile): boolean {
    const isPlausible = stamp !== undefined || /^\s*[[{]/.test(source.text);
    return !isPlausible && this.tryToRead(`${source.path}.absent`) === source.text;
  }

  /** We ask for files that nobody named, which a host's `readFile` may answer by throwing. */
  tryToRead(path: string): string | undefined {
    try {
      return this.system.readFile(path) ?? undefined;
    } catch {
      return undefined;
    }
  }
}

/**
 * The files as one document sees them. Paths are compared in full, and given to the host, and so to
 * the user, in the way that the document's own is spelt: from the working folder, or from the root.
 */
export class View {
  readonly document: string;
  /** The settings files that have been found. */
  readonly found = new Set<SettingsFile>();
  private readonly base: string;
  private readonly isRelative: boolean;

  constructor(
    private readonly files: SettingsFiles,
    documentPath: string,
    /** For the files that settings name. */
    readonly readFile: ReadFile,
  ) {
    this.base = resolve("", files.system.workingFolder ?? "");
    this.isRelative = !isAbsolute(documentPath);
    this.document = this.full(documentPath);
  }

  full(path: string): string {
    return resolve(this.base, path);
  }

  spelt(fullPath: string): string {
    return (this.isRelative ? relative(this.base, fullPath) : fullPath) || ".";
  }

  /** How an `#include` in the file at `from` would name the header. */
  asIncluded(fullPath: string, from: string): string {
    return this.isRelative ? relative(folderOf(from), fullPath) : fullPath;
  }

  /** The first of these full paths that exists. */
  first(paths: readonly string[]): SettingsFile | undefined {
    for (const path of paths) {
      const file = this.files.find(this.spelt(path));
      if (!file || this.files.isCatchAll(file)) continue;
      this.found.add(file);
      return file;
    }
    return undefined;
  }
}
