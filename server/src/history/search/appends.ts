import { NONE, type History } from "../history";
import { countWhile } from "../int-list";
import { stringOf, stringValue } from "../versions";

/** Stands for every string that no read returns, however much is appended to it. */
export const UNREAD = "a string that starts no read's result";

/** The results of `append`. Merging the hopeless ones spares the search most of their orders. */
export class Appends {
  /** By word, sorted. */
  private readonly observed = new Map<number, string[]>();
  private readonly results = new Map<number, Map<number, number>>();

  constructor(private readonly history: History) {
    for (const version of new Set(history.observed)) {
      const text = version === NONE ? undefined : this.textOf(version);
      if (text === undefined) continue;
      const word = history.versions.wordOf(version);
      if (!this.observed.has(word)) this.observed.set(word, []);
      this.observed.get(word)!.push(text);
    }
    for (const texts of this.observed.values()) texts.sort();
  }

  result(current: number, suffix: number): number {
    let known = this.results.get(current);
    if (!known) this.results.set(current, (known = new Map<number, number>()));
    let version = known.get(suffix);
    if (version === undefined) {
      const { versions } = this.history;
      const word = versions.wordOf(current);
      const head = this.textOf(current);
      const text = head === undefined ? undefined : head + this.textOf(suffix);
      const isRead = text !== undefined && this.startsAResult(word, text);
      version = versions.of(word, isRead ? stringValue(text) : UNREAD);
      known.set(suffix, version);
    }
    return version;
  }

  private textOf(version: number): string | undefined {
    return stringOf(this.history.versions.valueOf(version));
  }

  private startsAResult(word: number, prefix: string): boolean {
    const texts = this.observed.get(word) ?? [];
    return (
      texts.at(countWhile(texts.length, (i) => texts[i] < prefix))?.startsWith(prefix) ?? false
    );
  }
}
