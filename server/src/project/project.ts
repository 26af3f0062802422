// Gathers what the caller, fenceline.json and compile_commands.json say about one document.
import { extensionOf } from "../program/load";
import type { BuildFlags, UnitOptions } from "../program/program";
import { Refusal, type Diagnostic } from "../source/diagnostic";
import type { Span } from "../source/source-file";
import { isLinkable, readCompileCommands, type CompileCommands } from "./compile-commands";
import { readConfig, type Config, type Placed, type Section } from "./config";
import type { SettingsFile, View } from "./files";
import { mergeFlags, type Flags } from "./flags";
import { settingsError } from "./json";
import { ancestorsOf, folderOf, matchesGlob, relative, resolve } from "./paths";

export const CONFIG_NAME = "fenceline.json";
const COMMANDS_NAME = "compile_commands.json";

/** How many of the build's files, nearest first, are searched for a definition. */
const UNITS_SEARCHED = 2000;

/** What the caller gives. Its paths are used as they are. */
export interface Given extends BuildFlags {
  sources?: readonly string[];
  config?: string | false;
  compileCommands?: string | false;
}

export interface Build {
  flags: Flags;
  /** Those that were named. */
  sources: string[];
  units: UnitOptions[];
  /** The path of the file that was used. */
  compileCommands?: string;
}

export class Project {
  /** The faults of its fenceline.json. Nothing is checked while there are any. */
  readonly diagnostics: readonly Diagnostic[] = [];
  readonly configPath?: string;
  private readonly config: Config = {};
  private readonly folder: string = "";
  /** Those that apply to the document, the weakest first. */
  private readonly sections: Section[] = [];

  /** Errors in `given` are placed at `top`. */
  constructor(
    private readonly view: View,
    private readonly given: Given,
    private readonly top: Span,
  ) {
    const file = this.findConfig();
    if (!file) return;
    ({ config: this.config, diagnostics: this.diagnostics } = readConfig(file.source));
    this.configPath = file.source.path;
    this.folder = folderOf(view.full(this.configPath));
    const overrides = this.config.overrides?.filter(({ files }) => this.isAmong(files)) ?? [];
    this.sections = [this.config, ...overrides];
  }

  get isExcluded(): boolean {
    return this.isAmong(this.config.exclude);
  }

  /** The value in the last section that has one. */
  setting<Key extends keyof Section>(key: Key): Section[Key] {
    return this.sections.findLast((section) => section[key] !== undefined)?.[key];
  }

  get models(): string[] {
    return (this.setting("models") ?? []).map((model) =>
      /\.cat$/i.test(model.text) ? this.view.spelt(this.existing(model, "model")) : model.text,
    );
  }

  build(): Build {
    const { view } = this;
    const file = this.findCommands();
    const commands = file && readCompileCommands(file.source, view);
    const ignored = this.sections.flatMap(({ ignoredFlags = [] }) => ignoredFlags);
    const flagsFor = (path: string): Flags =>
      mergeFlags([
        commands?.flagsFor(path, view, ignored) ?? {},
        ...this.sections.map((section) => this.flagsOf(section, path)),
        this.given,
      ]);
    const named = this.sources();
    const isNamed = named.length > 0 || this.setting("sources") !== undefined;
    const units = (isNamed ? named : candidatesIn(commands, view.document))
      .filter((path) => path !== view.document)
      .map((path) => lazyUnit(view.spelt(path), isNamed, () => flagsFor(path)));
    const sources = named.map((path) => view.spelt(path));
    return { flags: flagsFor(view.document), sources, units, compileCommands: file?.source.path };
  }

  private isAmong(patterns: readonly string[] = []): boolean {
    const path = relative(this.folder, this.view.document);
    return patterns.some((pattern) => matchesGlob(pattern, path));
  }

  private locate(path: string): string {
    return this.view.spelt(resolve(this.folder, path));
  }

  /** The full path of a file that fenceline.json names. */
  private existing({ text, span }: Placed, what: string): string {
    if (this.view.readFile(this.locate(text)) !== undefined) return resolve(this.folder, text);
    throw this.error(`cannot read the ${what} \`${this.locate(text)}\``, span);
  }

  private flagsOf(section: Section, file: string): BuildFlags {
    const { defines, undefines, includeDirs = [], forcedIncludes = [] } = section;
    return {
      defines,
      undefines,
      includeDirs: includeDirs.map((path) => this.locate(path)),
      forcedIncludes: forcedIncludes.map((header) =>
        this.view.asIncluded(this.existing(header, "header"), file),
      ),
    };
  }

  /** In full. */
  private sources(): string[] {
    const { view } = this;
    if (["litmus", "s", "asm"].includes(extensionOf(view.document))) return [];
    const given = (this.given.sources ?? []).map((text) => ({
      path: view.full(text),
      span: this.top,
    }));
    const listed = this.sections
      .flatMap(({ sources = [] }) => sources)
      .map(({ text, span }) => ({ path: resolve(this.folder, text), span }));
    const all = [...given, ...listed];
    for (const { path, span } of all) {
      if (path === view.document || view.readFile(view.spelt(path)) !== undefined) continue;
      const help = /[*?]/.test(path) ? "; name each file, since patterns are not expanded" : "";
      throw this.error(`cannot read the source \`${view.spelt(path)}\`${help}`, span);
    }
    return [...new Set(all.map(({ path }) => path))];
  }

  private findConfig(): SettingsFile | undefined {
    const { config } = this.given;
    if (config === false) return undefined;
    if (config !== undefined) return this.required(this.view.full(config), this.top);
    return this.nearest([CONFIG_NAME]);
  }

  private findCommands(): SettingsFile | undefined {
    const [given, listed] = [this.given.compileCommands, this.setting("compileCommands")];
    if ((given ?? listed) === false || extensionOf(this.view.document) === "litmus")
      return undefined;
    const fileOrFolder = (path: string): string =>
      /\.json$/i.test(path) ? path : resolve(path, COMMANDS_NAME);
    if (given) return this.required(fileOrFolder(this.view.full(given)), this.top);
    if (listed) return this.required(fileOrFolder(resolve(this.folder, listed.text)), listed.span);
    return this.nearest([COMMANDS_NAME, `build/${COMMANDS_NAME}`]);
  }

  private nearest(names: string[]): SettingsFile | undefined {
    const folders = ancestorsOf(this.view.document);
    const file = this.view.first(
      folders.flatMap((folder) => names.map((name) => resolve(folder, name))),
    );
    if (file?.isUnreadable) throw this.unreadable(file.source.path, this.top);
    return file;
  }

  private required(path: string, span: Span): SettingsFile {
    const file = this.view.first([path]);
    if (!file || file.isUnreadable) throw this.unreadable(this.view.spelt(path), span);
    return file;
  }

  private unreadable(path: string, span: Span): Refusal {
    return this.error(`cannot read the settings in \`${path}\``, span);
  }

  private error(message: string, span: Span): Refusal {
    return span === this.top ? new Refusal("syntax", message, span) : settingsError(message, span);
  }
}

function candidatesIn(commands: CompileCommands | undefined, document: string): string[] {
  const entries = commands?.nearestTo(document).filter(isLinkable) ?? [];
  return entries.slice(0, UNITS_SEARCHED).map(({ path }) => path);
}

/** Few units are ever parsed, and the flags of each may take a file to read. */
function lazyUnit(path: string, isNamed: boolean, findFlags: () => Flags): UnitOptions {
  let found: Flags | undefined;
  const flags = (): Flags => (found ??= findFlags());
  return {
    path,
    isNamed,
    get defines() {
      return flags().defines;
    },
    get undefines() {
      return flags().undefines;
    },
    get includeDirs() {
      return flags().includeDirs;
    },
    get quoteDirs() {
      return flags().quoteDirs;
    },
    get forcedIncludes() {
      return flags().forcedIncludes;
    },
  };
}
