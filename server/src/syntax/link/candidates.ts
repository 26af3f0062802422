// The other source files of a program, each read and parsed only when a name is looked for in it.
import type { Diagnostic } from "../../source/diagnostic";
import { SourceFile, type ReadFile } from "../../source/source-file";
import { isDefined } from "../c/aliases";
import { joinPath } from "../c/preprocess/headers";
import type { PreprocessOptions } from "../c/preprocess/preprocessor";
import { recoverable } from "../c/problems";
import type { FunctionSymbol, Linkage, Variable } from "../c/tree";
import type { TranslationUnit } from "../c/unit";
import { readUnit } from "../read-unit";
import { runUnasked } from "./roots";

export type External = Variable | FunctionSymbol;
export type UnitSettings = PreprocessOptions & { path: string; isNamed?: boolean };

/** A macro or an included file may define a name, so in a list this short all units are tried. */
const FEW_UNITS = 32;
const RUNS_UNASKED = /(con|de)structor/i;

/** A unit that has been parsed, with what it defines by the names that the linker knows. */
export interface Member {
  unit: TranslationUnit;
  diagnostics: Diagnostic[];
  definitions: Map<string, External>;
}

export interface Definition {
  member: Member;
  symbol: External;
}

export function memberOf(unit: TranslationUnit, diagnostics: Diagnostic[]): Member {
  const definitions = new Map<string, External>();
  for (const symbol of [...unit.scope.bindings.values(), ...(unit.externals ?? [])]) {
    if (symbol.kind !== "variable" && symbol.kind !== "function") continue;
    if (symbol.linkage && isDefined(symbol)) definitions.set(symbol.linkage.name, symbol);
  }
  return { unit, diagnostics, definitions };
}

export function definitionsAmong(members: Iterable<Member>, name: string): Definition[] {
  return [...members].flatMap((member) => {
    const symbol = member.definitions.get(name);
    return symbol ? [{ member, symbol }] : [];
  });
}

class Candidate {
  /** The first reason why it could not be read whole. */
  failure?: Diagnostic;
  private read?: { source?: SourceFile };
  private parsed?: { member?: Member };
  private marginWords?: Set<string>;

  constructor(
    readonly settings: UnitSettings,
    private readonly readFile?: ReadFile,
  ) {}

  get source(): SourceFile | undefined {
    const { path } = this.settings;
    if (!this.read) {
      const text = this.readFile?.(path);
      this.read = { source: text === undefined ? undefined : new SourceFile(path, text) };
    }
    return this.read.source;
  }

  mentions(word: string): boolean {
    return this.source?.text.includes(word) ?? false;
  }

  /** Most definitions have their name on a line that starts in the margin, and few uses do. */
  hasInMargin(word: string): boolean {
    if (!this.mentions(word)) return false;
    this.marginWords ??= new Set(
      this.source?.text.match(/^[^\s/#].*/gm)?.flatMap((line) => line.match(/[\w$]+/g) ?? []),
    );
    return this.marginWords.has(word);
  }

  get member(): Member | undefined {
    const { source } = this;
    if (source) this.parsed ??= { member: this.parse(source) };
    return this.parsed?.member;
  }

  private parse(source: SourceFile): Member | undefined {
    const { readFile } = this;
    try {
      // The flags may be worked out only now, and be refused.
      const { defines, undefines, includeDirs, quoteDirs, forcedIncludes } = this.settings;
      const flags = { defines, undefines, includeDirs, quoteDirs, forcedIncludes };
      const { unit, diagnostics } = readUnit(source, { ...flags, readFile, isLinked: true });
      this.failure = diagnostics.at(0);
      return unit && memberOf(unit, diagnostics);
    } catch (error) {
      this.failure = recoverable(error).diagnostic;
      return undefined;
    }
  }
}

export class Candidates {
  private readonly all: Candidate[] = [];

  /** A file that is listed twice counts with its first flags. */
  constructor(units: readonly UnitSettings[], mainPath: string, readFile?: ReadFile) {
    const seen = new Set([joinPath("", mainPath)]);
    for (const settings of units) {
      const path = joinPath("", settings.path);
      if (!seen.has(path)) this.all.push(new Candidate(settings, readFile));
      seen.add(path);
    }
  }

  /** Looks in ever less likely units, until some define the name. */
  define({ name, searchFor = name }: Linkage, isThorough: boolean): Definition[] {
    const tests = [
      (candidate: Candidate) => candidate.hasInMargin(searchFor),
      (candidate: Candidate) => candidate.mentions(searchFor),
      () => isThorough && this.all.length <= FEW_UNITS,
    ];
    let found: Definition[] = [];
    for (const test of tests) {
      const members = this.all.filter(test).flatMap(({ member }) => member ?? []);
      found = [...new Set([...found, ...definitionsAmong(members, name)])];
      if (found.some(({ symbol }) => symbol.linkage?.strength !== "weak")) break;
    }
    return found;
  }

  /** Of the units that the user names, those with code that runs though nothing calls it. */
  withConstructors(): Member[] {
    const named = this.all.filter(({ settings }) => settings.isNamed);
    return named
      .filter(({ source }) => named.length <= FEW_UNITS || RUNS_UNASKED.test(source?.text ?? ""))
      .flatMap(({ member }) => member ?? [])
      .filter(({ unit, definitions }) => !definitions.has("main") && runUnasked(unit).length > 0);
  }

  /** A unit with a `main` of its own is another program. */
  namedThatMayDefine(name: string): Member[] {
    return this.all
      .filter((candidate) => candidate.settings.isNamed && candidate.hasInMargin(name))
      .flatMap(({ member }) => member ?? [])
      .filter(({ definitions }) => !definitions.has("main"));
  }

  /** Why a unit that might define the name does not. */
  excuseFor({ name, searchFor = name }: Linkage): string | undefined {
    const broken = this.all.find((each) => each.failure && each.hasInMargin(searchFor));
    if (broken?.failure) {
      return `\`${broken.settings.path}\` names it, but has an error: ${broken.failure.message}`;
    }
    const missing = this.all.find(({ source }) => !source);
    return missing && `\`${missing.settings.path}\` cannot be read`;
  }
}
