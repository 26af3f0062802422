import type { Range } from "../source/source-file";
import { Kind, NEVER, NONE, Outcome, type History } from "./history";
import { IntList } from "./int-list";
import { Versions, type Value } from "./versions";

/** These keep a history within a few gigabytes, and its names within what a `Map` can hold. */
const MAX_ACCESSES = 100_000_000;
const MAX_NAMES = 15_000_000;

/** Thrown where a history cannot be read any further. */
export class Malformed extends Error {
  constructor(
    readonly code: "syntax" | "unsupported",
    message: string,
    readonly range: Range,
    readonly related?: { range: Range; message: string },
  ) {
    super(message);
  }
}

export function rangeAt(line: number, column: number, length: number): Range {
  return { start: { line, character: column }, end: { line, character: column + length } };
}

/** Most names are numbers below this, and need no hashing. */
const SMALL = 2 ** 12;

class Names {
  private readonly smallIds = new Int32Array(SMALL).fill(NONE);
  private readonly ids = new Map<string | number, number>();
  readonly list: string[] = [];

  /** A number and its spelling are one name, as they must be for the keys of a JSON object. */
  idOf(name: string | number): number {
    const key = typeof name === "string" && isNumeral(name) ? Number(name) : name;
    const isSmall = typeof key === "number" && (key & (SMALL - 1)) === key;
    const known = isSmall ? this.smallIds[key] : (this.ids.get(key) ?? NONE);
    if (known !== NONE) return known;
    // A copy, since a slice would keep alive the whole chunk of text that it came from.
    const spelling = ` ${name}`.slice(1);
    const id = this.list.push(spelling) - 1;
    if (isSmall) this.smallIds[key] = id;
    else this.ids.set(typeof key === "string" ? spelling : key, id);
    return id;
  }
}

function isNumeral(name: string): boolean {
  return name.charCodeAt(0) <= 0x39 && String(Number(name)) === name;
}

/** What every format's reader feeds, step by step. It refuses a history that is not well formed. */
export class HistoryBuilder {
  readonly notes: string[] = [];
  private readonly versions = new Versions();
  private readonly words = new Names();
  private readonly processes = new Names();
  private readonly functions = new Names();
  private readonly initial = new IntList();
  private readonly kind = new IntList();
  private readonly outcome = new IntList();
  private readonly process = new IntList();
  private readonly name = new IntList();
  private readonly invoked = new IntList();
  private readonly ended = new IntList();
  private readonly firstAccess = new IntList();
  private readonly failedAt = new IntList();
  private readonly word = new IntList();
  private readonly observed = new IntList();
  private readonly written = new IntList();
  /** For each step: its line, column and length. */
  private readonly places = new IntList();
  private readonly crashes: number[] = [];
  /** By process: its latest operation. */
  private readonly latest = new IntList();
  /** By word: its latest access. */
  private readonly latestAccess = new IntList();
  private firstSinceCrash = 0;
  private line = 0;
  private column = 0;
  private length = 0;

  constructor() {
    this.firstAccess.push(0);
  }

  /** Says where the next step is written. */
  moveTo(line: number, column: number, length: number): void {
    this.line = line;
    this.column = column;
    this.length = length;
  }

  /** An error at the current place, which may point at the invocation of `op` as well. */
  refusal(message: string, op = NONE, code: Malformed["code"] = "syntax"): Malformed {
    const related =
      op === NONE
        ? undefined
        : { range: this.rangeOf(this.invoked.data[op]), message: "invoked here" };
    return new Malformed(code, message, rangeAt(this.line, this.column, this.length), related);
  }

  noteCut(line: number): void {
    this.notes.push(`line ${line + 1} is cut short, and was read as never written`);
  }

  get isEmpty(): boolean {
    return this.kind.length === 0 && this.initial.length === 0;
  }

  /** `initial` counts only at a word's first mention. */
  wordNamed(name: string | number, initial: Value): number {
    const word = this.words.idOf(name);
    if (word === this.initial.length) {
      this.initial.push(this.versions.of(word, initial));
      this.latestAccess.push(NONE);
    }
    return word;
  }

  initialValue(word: number): Value {
    return this.versions.valueOf(this.initial.data[word]);
  }

  /** Starts an operation; its accesses follow. */
  invoke(processName: string | number, kind: Kind, name: string): void {
    const process = this.processes.idOf(processName);
    if (process === this.latest.length) this.latest.push(NONE);
    const previous = this.latest.data[process];
    if (this.isOpen(previous)) {
      const message = `process ${processName} invokes an operation while its last one is still open`;
      throw this.refusal(message, previous);
    }
    this.keepWithinLimits();
    this.latest.data[process] = this.kind.length;
    this.kind.push(kind);
    this.outcome.push(Outcome.Pending);
    this.process.push(process);
    this.name.push(this.functions.idOf(name));
    this.invoked.push(this.step());
    this.ended.push(NEVER);
    this.failedAt.push(NONE);
    this.firstAccess.push(this.word.length);
  }

  access(word: number, expected: Value | undefined, desired: Value | undefined): void {
    const op = this.kind.length - 1;
    const isRepeat = this.latestAccess.data[word] >= this.firstAccess.data[op];
    if (isRepeat && this.kindOf(op) !== Kind.Read) {
      throw this.refusal(`this operation updates \`${this.words.list[word]}\` twice`);
    }
    this.latestAccess.data[word] = this.word.length;
    const observed = expected === undefined ? NONE : this.versions.of(word, expected);
    const written = desired === undefined ? NONE : this.versions.of(word, desired);
    this.word.push(word);
    this.observed.push(observed);
    this.written.push(written === observed ? NONE : written);
    this.firstAccess.data[op + 1]++;
  }

  /** Ends the open operation of a process, and returns it. */
  respond(processName: string | number, outcome: Outcome): number {
    const process = this.processes.idOf(processName);
    const op = process < this.latest.length ? this.latest.data[process] : NONE;
    if (!this.isOpen(op)) {
      const wasCut = op !== NONE && this.outcome.data[op] === Outcome.Pending;
      const cause = wasCut ? ": its last one was left pending" : "";
      const message = `process ${processName} responds, but has no open operation${cause}`;
      throw this.refusal(message, wasCut ? op : NONE);
    }
    this.outcome.data[op] = outcome;
    this.ended.data[op] = this.step();
    if (outcome === Outcome.Mismatch && this.widthOf(op) === 1) {
      this.failedAt.data[op] = this.firstAccess.data[op];
    }
    return op;
  }

  kindOf(op: number): Kind {
    return this.kind.data[op] as Kind;
  }

  nameOf(op: number): string {
    return this.functions.list[this.name.data[op]];
  }

  widthOf(op: number): number {
    return this.firstAccess.data[op + 1] - this.firstAccess.data[op];
  }

  /** Records what `op` returned for the word at `index`. */
  returns(op: number, index: number, value: Value): void {
    const access = this.firstAccess.data[op] + index;
    const version = this.versions.of(this.word.data[access], value);
    this.observed.data[access] = version;
    if (this.written.data[access] === version) this.written.data[access] = NONE;
  }

  failsAt(op: number, wordName: string | number): void {
    const word = this.words.idOf(wordName);
    const { data } = this.firstAccess;
    for (let access = data[op]; access < data[op + 1]; access++) {
      if (this.word.data[access] !== word) continue;
      this.failedAt.data[op] = access;
      return;
    }
    throw this.refusal(`\`${wordName}\` is not one of this operation's words`, op);
  }

  crash(): void {
    const step = this.step();
    this.crashes.push(step);
    for (; this.firstSinceCrash < this.kind.length; this.firstSinceCrash++) {
      if (this.isOpen(this.firstSinceCrash)) this.ended.data[this.firstSinceCrash] = step;
    }
  }

  finish(): History {
    return {
      kind: this.kind.view(),
      outcome: this.outcome.view(),
      process: this.process.view(),
      name: this.name.view(),
      invoked: this.invoked.view(),
      ended: this.ended.view(),
      firstAccess: this.firstAccess.view(),
      failedAt: this.failedAt.view(),
      word: this.word.view(),
      observed: this.observed.view(),
      written: this.written.view(),
      initial: this.initial.view(),
      versions: this.versions,
      wordNames: this.words.list,
      processNames: this.processes.list,
      functionNames: this.functions.list,
      crashes: this.crashes,
      rangeOf: (step) => this.rangeOf(step),
      notes: this.notes,
    };
  }

  private isOpen(op: number): boolean {
    return op !== NONE && this.ended.data[op] === NEVER;
  }

  private step(): number {
    this.places.push(this.line);
    this.places.push(this.column);
    this.places.push(this.length);
    return this.places.length / 3 - 1;
  }

  private rangeOf(step: number): Range {
    const [line, column, length] = this.places.data.subarray(3 * step, 3 * step + 3);
    return rangeAt(line, column, length);
  }

  private keepWithinLimits(): void {
    const names = this.versions.texts.length + this.initial.length + this.latest.length;
    if (this.word.length <= MAX_ACCESSES && names <= MAX_NAMES) return;
    const limit =
      names > MAX_NAMES
        ? `${MAX_NAMES / 1e6} million words, processes, strings and integers beyond 2^53`
        : `${MAX_ACCESSES / 1e6} million accesses`;
    throw this.refusal(`the history passes the limit of ${limit} here`, NONE, "unsupported");
  }
}
