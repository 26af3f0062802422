import type { Obstacle } from "./graph/method";
import { accessesOf, Kind, NONE, Outcome, type Edge, type History } from "./history";
import { spellValue } from "./versions";

const MAX_WORDS_SHOWN = 4;
const MAX_VALUE_LENGTH = 40;

/** A history's operations and values, in the file's own names. */
export class Words {
  constructor(private readonly history: History) {}

  /** From 1. */
  line(step: number): number {
    return this.history.rangeOf(step).start.line + 1;
  }

  functionOf(op: number): string {
    return this.history.functionNames[this.history.name[op]];
  }

  processOf(op: number): string {
    return `process ${this.history.processNames[this.history.process[op]]}`;
  }

  /** An operation goes by the line of its invocation. */
  name(op: number): string {
    return `the ${this.functionOf(op)} of line ${this.line(this.history.invoked[op])}`;
  }

  wordOf(version: number): string {
    return this.history.wordNames[this.history.versions.wordOf(version)];
  }

  /** A long string keeps its end, which is where appends differ. */
  value(version: number): string {
    const text = spellValue(this.history.versions.valueOf(version));
    return text.length > MAX_VALUE_LENGTH ? `…${text.slice(1 - MAX_VALUE_LENGTH)}` : text;
  }

  version(version: number): string {
    return `\`${this.wordOf(version)}\` = ${this.value(version)}`;
  }

  /** `mcas(A 0→1, B 0→1)`, `read(A)`. */
  call(op: number): string {
    const { kind, word, wordNames, observed, written } = this.history;
    const operands = this.listed(op, (access) => {
      const name = wordNames[word[access]];
      if (kind[op] === Kind.Read) return name;
      const desired = this.value(written[access] === NONE ? observed[access] : written[access]);
      if (kind[op] !== Kind.Mcas) return `${name} ${desired}`;
      return `${name} ${this.value(observed[access])}→${desired}`;
    });
    return `${this.functionOf(op)}(${operands})`;
  }

  /** `returns 1, 0`, `fails at A`. */
  result(op: number): string {
    const { kind, outcome, failedAt, observed } = this.history;
    if (outcome[op] === Outcome.Pending) return "never returns";
    if (outcome[op] === Outcome.Mismatch) {
      return failedAt[op] === NONE ? "fails" : `fails at ${this.wordOf(observed[failedAt[op]])}`;
    }
    if (kind[op] !== Kind.Read && kind[op] !== Kind.Swap) return "succeeds";
    return `returns ${this.listed(op, (access) => this.value(observed[access]))}`;
  }

  edge({ from, to, reason, version }: Edge): string {
    const [first, second] = [this.name(from), this.name(to)];
    switch (reason) {
      case "real-time":
        return this.history.outcome[from] === Outcome.Pending
          ? `under \`strict\`, ${first} must take effect before its crash, and so before ${second}`
          : `${first} returns before ${second} begins`;
      case "process":
        return `under \`recoverable\`, ${first} precedes ${second}, in the same process`;
      case "reads-from":
        return `${first} precedes ${second}, which sees its ${this.version(version)}`;
      case "overwritten":
        return `${first} sees ${this.version(version)}, so it precedes ${second}, which replaces that`;
      case "mismatch":
        return `${second} can fail only after ${first} has replaced ${this.version(version)}`;
    }
  }

  obstacle({ cause, op, version }: Obstacle): string {
    const name = this.name(op);
    switch (cause) {
      case "blind":
        return `it is not known what ${name} replaces`;
      case "repeated":
        return `${name} writes ${this.version(version)} again`;
      case "unlocated":
        return `${name} fails with no \`at\``;
      case "unestablished":
        return `${name} expects ${this.version(version)}, which no earlier operation read or wrote`;
      case "unobserved":
        return `only a pending operation can have made ${name} fail`;
    }
  }

  private listed(op: number, spell: (access: number) => string): string {
    const accesses = accessesOf(this.history, op);
    const shown = accesses.slice(0, MAX_WORDS_SHOWN).map(spell);
    return [...shown, ...(accesses.length > shown.length ? ["…"] : [])].join(", ");
  }
}
