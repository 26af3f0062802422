import { IntList, mix } from "./int-list";

/**
 * A number stands for itself. A string stands for the literal that it spells (`nil`, an integer
 * beyond 2^53), unless it comes from `stringValue`.
 */
export type Value = number | string;

export function stringValue(text: string): Value {
  return `"${text}`;
}

/** The inverse of `stringValue`. */
export function stringOf(value: Value): string | undefined {
  return typeof value === "string" && value.startsWith('"') ? value.slice(1) : undefined;
}

export function integerValue(digits: string): Value {
  return Number.isSafeInteger(Number(digits)) ? Number(digits) : BigInt(digits).toString();
}

export function spellValue(value: Value): string {
  const text = stringOf(value);
  return text === undefined ? String(value) : JSON.stringify(text);
}

/** Marks a key whose low half is an index into `texts`. No number has this high half. */
const TEXT = -1;
/** Likewise, of a key whose low half is the value itself. */
const INTEGER = -2;
const KEY_SIZE = 3;
const RECENT = 2 ** 13;

const float = new Float64Array(1);
const halves = new Int32Array(float.buffer);

/** Numbers each pair of a word and a value, a *version*, from 0. */
export class Versions {
  /** For each version: its word, and the two halves of its value. */
  private readonly keys = new IntList();
  /** Open addressing. A slot is a hash and its version plus 1, so that a miss reads no key. */
  private slots = new Int32Array(256);
  /** By hash. Most values are met again soon, and `slots` outgrows the processor's caches. */
  private readonly recent = new Int32Array(RECENT);
  private readonly textIds = new Map<string, number>();
  readonly texts: string[] = [];
  count = 0;

  of(word: number, value: Value): number {
    if (typeof value === "string") return this.intern(word, this.textId(value), TEXT);
    if ((value | 0) === value) return this.intern(word, value | 0, INTEGER);
    float[0] = value;
    return this.intern(word, halves[0], halves[1]);
  }

  wordOf(version: number): number {
    return this.keys.data[KEY_SIZE * version];
  }

  valueOf(version: number): Value {
    const [, low, high] = this.keys.data.subarray(KEY_SIZE * version, KEY_SIZE * (version + 1));
    if (high === TEXT) return this.texts[low];
    if (high === INTEGER) return low;
    halves.set([low, high]);
    return float[0];
  }

  private textId(text: string): number {
    let id = this.textIds.get(text);
    if (id === undefined) {
      id = this.texts.push(text) - 1;
      this.textIds.set(text, id);
    }
    return id;
  }

  private intern(word: number, low: number, high: number): number {
    const hash = mix(mix(mix(word) ^ high) ^ low);
    const recent = this.recent[hash & (RECENT - 1)];
    if (recent < this.count && this.hasKey(recent, word, low, high)) return recent;
    return (this.recent[hash & (RECENT - 1)] = this.lookUp(hash, word, low, high));
  }

  private hasKey(version: number, word: number, low: number, high: number): boolean {
    const { data } = this.keys;
    const at = KEY_SIZE * version;
    return data[at] === word && data[at + 1] === low && data[at + 2] === high;
  }

  private lookUp(hash: number, word: number, low: number, high: number): number {
    const { slots, keys } = this;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const version = slots[slot + 1] - 1;
      if (slots[slot] === hash && this.hasKey(version, word, low, high)) return version;
    }
    keys.push(word);
    keys.push(low);
    keys.push(high);
    slots[slot] = hash;
    slots[slot + 1] = ++this.count;
    if (3 * this.count > slots.length) this.grow();
    return this.count - 1;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = old[from] & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}
