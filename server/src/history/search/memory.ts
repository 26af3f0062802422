import { accessesOf, Kind, NONE, Outcome, type History } from "../history";
import type { IntList } from "../int-list";
import { Appends } from "./appends";
import type { Fingerprint } from "./dead-ends";

/** The sequential specification: the words, as the operations applied so far have left them. */
export class Memory {
  /** By word. */
  private readonly version: Int32Array;
  private readonly writer: Int32Array;
  private appends?: Appends;

  constructor(private readonly history: History) {
    this.version = history.initial.slice();
    this.writer = new Int32Array(history.initial.length).fill(NONE);
  }

  /** Whether `op` can take effect now with the result recorded. A pending one must succeed. */
  allows(op: number): boolean {
    const { outcome, firstAccess, failedAt, word, observed } = this.history;
    const at = failedAt[op];
    if (at !== NONE) return this.version[word[at]] !== observed[at];
    let matches = true;
    for (let access = firstAccess[op]; matches && access < firstAccess[op + 1]; access++) {
      matches = observed[access] === NONE || observed[access] === this.version[word[access]];
    }
    return matches !== (outcome[op] === Outcome.Mismatch);
  }

  isReadOnly(op: number): boolean {
    const { kind, outcome } = this.history;
    return kind[op] === Kind.Read || outcome[op] === Outcome.Mismatch;
  }

  /** Pushes on `trail` what `undo` needs. In `fingerprint`, versions are the odd members. */
  apply(op: number, trail: IntList, fingerprint: Fingerprint): void {
    if (this.isReadOnly(op)) return;
    const { kind, firstAccess, word, written } = this.history;
    for (let access = firstAccess[op]; access < firstAccess[op + 1]; access++) {
      let version = written[access];
      if (version === NONE) continue;
      const current = this.version[word[access]];
      if (kind[op] === Kind.Append) {
        this.appends ??= new Appends(this.history);
        version = this.appends.result(current, version);
      }
      trail.push(this.writer[word[access]]);
      trail.push(current);
      this.set(word[access], version, op, fingerprint);
    }
  }

  undo(op: number, trail: IntList, fingerprint: Fingerprint): void {
    if (this.isReadOnly(op)) return;
    const { firstAccess, word, written } = this.history;
    for (let access = firstAccess[op + 1] - 1; access >= firstAccess[op]; access--) {
      if (written[access] !== NONE) this.set(word[access], trail.pop(), trail.pop(), fingerprint);
    }
  }

  /** What the words of `op` hold, and who wrote it. */
  held(op: number): { version: number; writer: number }[] {
    const words = accessesOf(this.history, op).map((access) => this.history.word[access]);
    return words.map((word) => ({ version: this.version[word], writer: this.writer[word] }));
  }

  private set(word: number, version: number, writer: number, fingerprint: Fingerprint): void {
    fingerprint.toggle(2 * this.version[word] + 1);
    fingerprint.toggle(2 * version + 1);
    this.version[word] = version;
    this.writer[word] = writer;
  }
}
