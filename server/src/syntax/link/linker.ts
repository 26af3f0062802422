// Gives each name that reachable code uses its definition, from whichever unit has it. As with a
// static library, a unit joins the program only when such a name needs it.
import type { Diagnostic, Label } from "../../source/diagnostic";
import { encloses, spanKey, type ReadFile, type Span } from "../../source/source-file";
import { isDefined } from "../c/aliases";
import { LibraryFunctions } from "../c/library";
import { LIMITS } from "../c/limits";
import { noteFirstUse, noteOrigin } from "../c/origins";
import { Problems, unsupported } from "../c/problems";
import {
  objectOf,
  type FunctionDefinition,
  type FunctionSymbol,
  type Linkage,
  type Variable,
} from "../c/tree";
import type { TranslationUnit } from "../c/unit";
import { walk, type Node } from "../c/walk";
import {
  Candidates,
  definitionsAmong,
  memberOf,
  type Definition,
  type External,
  type Member,
  type UnitSettings,
} from "./candidates";
import { mismatchOf } from "./mismatch";
import { entriesOf, namedIn, runUnasked } from "./roots";

/** By path, since each unit has its own copy of a header. */
function isWrittenOnce(a: External, b: External): boolean {
  return spanKey(a.span) === spanKey(b.span);
}

/** `int x;` in a header is one object, as `-fcommon` has it. */
function areOne(a: External, b: External): boolean {
  const isTentative = (each: External) => each.kind === "variable" && !each.initializer;
  return isWrittenOnce(a, b) && isTentative(a) && isTentative(b);
}

const isStrong = ({ symbol }: Definition): boolean => symbol.linkage?.strength === "strong";

export class Linker {
  private readonly problems = new Problems();
  private readonly library = new LibraryFunctions();
  private readonly candidates: Candidates;
  private readonly main: Member;
  private readonly members: Set<Member>;
  private readonly chosen = new Map<string, Definition | undefined>();
  private readonly met = new Set<External | FunctionDefinition>();
  private readonly work: [Member, Node][] = [];
  /** The first of the copies that units have of each thing in our headers. */
  private readonly ours = new Map<string, Variable>();
  /** Where each unit first calls each function of our headers. */
  private readonly libraryCalls = new Map<Member, Map<string, Span>>();

  constructor(unit: TranslationUnit, units: readonly UnitSettings[] = [], readFile?: ReadFile) {
    this.candidates = new Candidates(units, unit.source.path, readFile);
    this.main = memberOf(unit, []);
    this.members = new Set([this.main]);
  }

  /** Before the annotations are read: links what they name, and the functions that they are on. */
  linkAnnotated(attached: FunctionSymbol[]): void {
    const { unit } = this.main;
    for (const [symbol, use] of namedIn(unit, unit.annotations)) this.reach(this.main, symbol, use);
    for (const symbol of attached) this.reach(this.main, symbol, symbol.span);
    this.drain();
  }

  /** Links the rest. Gives the errors of linking, and those of the other units. */
  finish(): Diagnostic[] {
    const { main } = this;
    for (const definition of entriesOf(main.unit)) this.enter(main, definition);
    for (const member of this.candidates.withConstructors()) {
      const span = main.unit.source.span(0, 0);
      noteOrigin(member.unit.source, { span, message: "linked for its constructors" });
      this.join(member);
    }
    for (const expression of [...main.unit.expressions.values()].flat())
      this.work.push([main, expression]);
    this.drain();
    for (const name of this.chosen.keys()) this.checkUnique(definitionsAmong(this.members, name));
    this.checkLibraryCalls();
    main.unit.linked = [...this.members].slice(1).map(({ unit }) => unit);
    const own = [...this.members].flatMap(({ unit, diagnostics }) =>
      this.errorsThatMatter(unit, diagnostics),
    );
    return [...own, ...this.problems.diagnostics];
  }

  /** Outside the file that is checked, an error in a function that never runs stops nothing. */
  errorsThatMatter(unit: TranslationUnit, diagnostics: Diagnostic[]): Diagnostic[] {
    const mayLackSome = unit.isCutShort || diagnostics.length >= LIMITS.errors;
    if (diagnostics.length === 0 || mayLackSome) return diagnostics;
    const idle = unit.functions.filter(
      (each) => !this.met.has(each) && each.body.span.file !== this.main.unit.source,
    );
    return diagnostics.filter(({ span }) => !idle.some(({ body }) => encloses(body.span, span)));
  }

  private enter(member: Member, definition: FunctionDefinition, use?: Label): void {
    if (this.met.has(definition)) return;
    this.met.add(definition);
    const { span } = definition.body;
    if (use && !span.file.isLibrary && span.file !== this.main.unit.source) noteFirstUse(span, use);
    this.work.push([member, definition.body]);
    for (const { initializer = [] } of definition.type.lengths)
      for (const { value } of initializer) this.work.push([member, value]);
  }

  private drain(): void {
    for (const [member, root] of this.work) walk(root, (node) => this.visit(member, node));
    this.work.length = 0;
  }

  private visit(member: Member, node: Node): void {
    if (node.kind === "function") {
      this.reach(member, node.symbol, node.span);
      if (node.symbol.span.file.isLibrary)
        this.noteLibraryCall(member, node.symbol.name, node.span);
    } else if (node.kind === "intrinsic") {
      this.noteLibraryCall(member, node.written, node.span);
    } else if (node.kind === "variable" && node.variable.storage !== "automatic") {
      this.reach(member, node.variable, node.span);
      node.variable = objectOf(node.variable);
    }
  }

  private reach(member: Member, symbol: External, use: Span): void {
    if (this.met.has(symbol)) return;
    this.met.add(symbol);
    if (symbol.span.file.isLibrary && symbol.kind === "variable") this.shareOurs(symbol);
    const isOurs = symbol.span.file.isLibrary && (isDefined(symbol) || "intrinsic" in symbol);
    const found =
      symbol.linkage && !isOurs && this.definitionOf(member, symbol, symbol.linkage, use);
    if (found && found.symbol !== symbol) {
      this.bind(symbol, found.symbol, use);
      return this.reach(found.member, found.symbol, use);
    }
    if (symbol.kind === "function") {
      if (!symbol.definition && !isOurs) this.bindToOurs(member, symbol);
      const definition = symbol.definition?.();
      if (definition)
        this.enter(member, definition, { span: use, message: `\`${symbol.name}\` is used here` });
    } else if (symbol.definedAs) {
      this.reach(member, symbol.definedAs, use);
    } else {
      for (const { value } of symbol.initializer ?? []) this.work.push([member, value]);
    }
    if (!isDefined(symbol) && symbol.linkage && !isOurs) this.excuse(symbol, symbol.linkage, use);
  }

  private definitionOf(
    member: Member,
    symbol: External,
    linkage: Linkage,
    use: Span,
  ): Definition | undefined {
    const { name, strength } = linkage;
    if (strength === "inline" && isDefined(symbol)) {
      const copies = definitionsAmong(this.members, name);
      return copies.find((copy) => isWrittenOnce(copy.symbol, symbol)) ?? { member, symbol };
    }
    if (this.chosen.has(name)) return this.chosen.get(name);
    const own = definitionsAmong([this.main], name);
    const isSettled = own.some(isStrong) || (strength === "strong" && isDefined(symbol));
    const linked = definitionsAmong(this.members, name);
    const others = isSettled ? [] : this.candidates.define(linkage, linked.length === 0);
    const all = [...linked, ...others.filter((other) => !this.members.has(other.member))];
    const found = all.find(isStrong) ?? all.at(0);
    this.chosen.set(name, found);
    for (const { member: other } of all) {
      noteOrigin(other.unit.source, {
        span: use,
        message: `linked for \`${symbol.name}\`, used here`,
      });
    }
    this.checkUnique(all);
    if (found) this.join(found.member);
    return found;
  }

  private join(member: Member): void {
    if (this.members.has(member)) return;
    this.members.add(member);
    const { unit } = member;
    for (const definition of runUnasked(unit)) this.enter(member, definition);
    for (const [symbol, memento] of unit.mementos) this.main.unit.mementos.set(symbol, memento);
    const placements = unit.annotations.filter((annotation) => "names" in annotation);
    for (const [symbol, use] of namedIn(unit, placements)) this.reach(member, symbol, use);
  }

  private checkUnique(definitions: Definition[]): void {
    const [first, ...rest] = definitions.filter(isStrong);
    // Each program of a project has its own `main`.
    const second = rest.find(
      ({ symbol }) => symbol.name !== "main" && !areOne(symbol, first.symbol),
    );
    if (!second) return;
    const paths = [first, second].map(({ member }) => `\`${member.unit.source.path}\``);
    this.problems.add({
      code: "syntax",
      message: `\`${first.symbol.name}\` is defined in both ${paths.join(" and ")}`,
      span: first.symbol.span,
      label: "defined here",
      related: [{ span: second.symbol.span, message: "and defined here" }],
    });
  }

  private bind(symbol: External, defined: External, use: Span): void {
    const { name } = symbol;
    const isThreadLocal = (each: External) => each.kind === "variable" && each.storage === "thread";
    const message =
      isThreadLocal(symbol) === isThreadLocal(defined)
        ? mismatchOf(name, symbol.type, defined.type)
        : `\`${name}\` is thread-local in only one of its declaration and its definition`;
    if (message !== undefined) {
      const span = symbol.span.file.isLibrary ? use : symbol.span;
      const related = [{ span: defined.span, message: "defined here" }];
      this.problems.add({ code: "syntax", message, span, related });
    }
    if (symbol.kind === "function" && defined.kind === "function") {
      symbol.definition = defined.definition;
      const { mementos } = this.main.unit;
      const memento = mementos.get(defined);
      if (memento) mementos.set(symbol, memento);
    }
    if (symbol.kind === "variable" && defined.kind === "variable" && objectOf(defined) !== symbol)
      symbol.definedAs = defined;
  }

  /** A program has one `errno`, however many units include its header. */
  private shareOurs(variable: Variable): void {
    // The instances of a template share their place too.
    if (variable.characters || variable.span.file.path.startsWith("<c++/")) return;
    const key = `${variable.name} ${spanKey(variable.span)}`;
    const first = this.ours.get(key);
    if (first) this.bind(variable, first, variable.span);
    else this.ours.set(key, variable);
  }

  /** The user has declared a function of the C library by hand. */
  private bindToOurs({ unit }: Member, symbol: FunctionSymbol): void {
    const name = symbol.linkage?.name ?? symbol.name;
    const included = unit.scope.parent?.lookup(name);
    const ours = included?.kind === "function" ? included : this.library.find(name);
    if (!ours || (ours.type.isVariadic !== symbol.type.isVariadic && !ours.intrinsic)) return;
    symbol.definition = ours.definition;
    symbol.intrinsic = ours.intrinsic;
  }

  private excuse(symbol: External, linkage: Linkage, use: Span): void {
    const reason = this.candidates.excuseFor(linkage);
    if (reason === undefined) return;
    // Its address is not known to be null.
    if (linkage.strength === "weak") linkage.strength = "strong";
    if (symbol.kind === "function") symbol.whyUndefined = reason;
    else symbol.refusal = unsupported(`\`${symbol.name}\` has no definition; ${reason}`, use);
  }

  private noteLibraryCall(member: Member, name: string, span: Span): void {
    if (span.file.isLibrary) return;
    const calls = this.libraryCalls.get(member) ?? new Map<string, Span>();
    this.libraryCalls.set(member, calls);
    if (!calls.has(name)) calls.set(name, span);
  }

  /** A real linker would send such a call to the other unit's function. */
  private checkLibraryCalls(): void {
    for (const [member, calls] of this.libraryCalls) {
      for (const [name, span] of calls) {
        const units = [...this.members, ...this.candidates.namedThatMayDefine(name)];
        const other = definitionsAmong(units, name).find(isStrong);
        if (!other || other.member === member) continue;
        this.problems.add({
          code: "unsupported",
          message: `replacing the library's \`${name}\` from another file is not supported`,
          span,
          related: [{ span: other.symbol.span, message: "defined here" }],
        });
      }
    }
  }
}
