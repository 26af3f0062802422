/** A set or a relation, as the offset of its bits in an `Algebra`. A set is one row. */
export type Bits = number;

/** Every operation gives exactly this for an empty result, so most of a model costs nothing. */
export const EMPTY: Bits = 0;

export type Pair = [from: number, to: number];

const MAX_WORDS = 1 << 28;

const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);

/** Sets and relations over the vertices `0..size-1`, as bit matrices in one reused buffer. */
export class Algebra {
  size = 0;
  /** Where the next value goes. */
  top = 0;
  /** Words to a row. */
  private stride = 0;
  private floor = 0;
  private words = new Int32Array(1 << 12);

  constructor(private readonly outOfMemory: () => Error) {}

  /** Forgets every value. */
  reset(size: number): void {
    this.size = size;
    this.stride = (size >> 5) + 1;
    this.top = this.floor = 0;
    this.allocate(size + 1);
  }

  /** Forgets the values made since `top` was `mark`, but for those that were kept. */
  release(mark: number): void {
    this.top = Math.max(mark, this.floor);
  }

  /** Shields the values made so far from `release`. */
  keep(): void {
    this.floor = this.top;
  }

  private allocate(rows: number): Bits {
    const start = this.top;
    this.top += rows * this.stride;
    if (this.top > this.words.length) {
      if (this.top > MAX_WORDS) throw this.outOfMemory();
      const larger = new Int32Array(Math.min(2 * this.top, MAX_WORDS));
      larger.set(this.words);
      this.words = larger;
    }
    const { words, top } = this;
    for (let i = start; i < top; i++) words[i] = 0;
    return start;
  }

  /** Ends the making of the newest value. */
  private finish(result: Bits): Bits {
    const { words, top } = this;
    for (let i = result; i < top; i++) if (words[i] !== 0) return result;
    this.top = result;
    return EMPTY;
  }

  private add(bits: Bits, row: number, column: number): void {
    this.words[bits + row * this.stride + (column >> 5)] |= 1 << column;
  }

  private addRow(target: number, source: number): void {
    const { words, stride } = this;
    for (let i = 0; i < stride; i++) words[target + i] |= words[source + i];
  }

  /** A set's members are in row 0. */
  has(bits: Bits, row: number, column: number): boolean {
    return (this.words[bits + row * this.stride + (column >> 5)] & (1 << column)) !== 0;
  }

  row(bits: Bits, row: number): number[] {
    const columns: number[] = [];
    for (let i = 0; i < this.stride; i++) {
      for (let word = this.words[bits + row * this.stride + i]; word !== 0; word &= word - 1) {
        columns.push(32 * i + lowestBit(word));
      }
    }
    return columns;
  }

  pairs(relation: Bits): Pair[] {
    const pairs: Pair[] = [];
    for (let from = 0; from < this.size; from++) {
      for (const to of this.row(relation, from)) pairs.push([from, to]);
    }
    return pairs;
  }

  set(includes: (vertex: number) => boolean): Bits {
    const result = this.allocate(1);
    for (let vertex = 0; vertex < this.size; vertex++) {
      if (includes(vertex)) this.add(result, 0, vertex);
    }
    return this.finish(result);
  }

  /** `list` must make no other value. */
  relation(list: (add: (from: number, to: number) => void) => void): Bits {
    const result = this.allocate(this.size);
    list((from, to) => this.add(result, from, to));
    return this.finish(result);
  }

  /** Relates the vertices that have a key and agree on it. */
  equivalence(keyOf: (vertex: number) => number | string | undefined): Bits {
    const { size, stride } = this;
    const result = this.allocate(size);
    const firsts = new Map<number | string, number>();
    const followers: Pair[] = [];
    for (let vertex = 0; vertex < size; vertex++) {
      const key = keyOf(vertex);
      if (key === undefined) continue;
      const first = firsts.get(key);
      if (first === undefined) firsts.set(key, vertex);
      else followers.push([first, vertex]);
      this.add(result, first ?? vertex, vertex);
    }
    for (const [first, vertex] of followers) {
      this.addRow(result + vertex * stride, result + first * stride);
    }
    return this.finish(result);
  }

  union(a: Bits, b: Bits, rows: number): Bits {
    if (a === EMPTY || b === EMPTY) return a === EMPTY ? b : a;
    const result = this.allocate(rows);
    const { words } = this;
    for (let i = rows * this.stride; i-- > 0;) words[result + i] = words[a + i] | words[b + i];
    return result;
  }

  intersection(a: Bits, b: Bits, rows: number): Bits {
    if (a === EMPTY || b === EMPTY) return EMPTY;
    const result = this.allocate(rows);
    const { words } = this;
    for (let i = rows * this.stride; i-- > 0;) words[result + i] = words[a + i] & words[b + i];
    return this.finish(result);
  }

  difference(a: Bits, b: Bits, rows: number): Bits {
    if (a === EMPTY || b === EMPTY) return a;
    const result = this.allocate(rows);
    const { words } = this;
    for (let i = rows * this.stride; i-- > 0;) words[result + i] = words[a + i] & ~words[b + i];
    return this.finish(result);
  }

  product(from: Bits, to: Bits): Bits {
    if (from === EMPTY || to === EMPTY) return EMPTY;
    const result = this.allocate(this.size);
    for (let row = 0; row < this.size; row++) {
      if (this.has(from, 0, row)) this.addRow(result + row * this.stride, to);
    }
    return result;
  }

  identity(set: Bits): Bits {
    if (set === EMPTY) return EMPTY;
    const result = this.allocate(this.size);
    for (let row = 0; row < this.size; row++) if (this.has(set, 0, row)) this.add(result, row, row);
    return result;
  }

  inverse(relation: Bits): Bits {
    return this.relation((add) => this.pairs(relation).forEach(([from, to]) => add(to, from)));
  }

  range(relation: Bits): Bits {
    const result = this.allocate(1);
    for (let row = 0; row < this.size; row++) this.addRow(result, relation + row * this.stride);
    return this.finish(result);
  }

  sequence(first: Bits, second: Bits): Bits {
    if (first === EMPTY || second === EMPTY) return EMPTY;
    const result = this.allocate(this.size);
    const { words, stride, size } = this;
    for (let row = 0; row < size * stride; row += stride) {
      for (let i = 0; i < stride; i++) {
        for (let word = words[first + row + i]; word !== 0; word &= word - 1) {
          this.addRow(result + row, second + (32 * i + lowestBit(word)) * stride);
        }
      }
    }
    return this.finish(result);
  }

  /** `relation; [set]`. */
  endingIn(relation: Bits, set: Bits): Bits {
    if (relation === EMPTY) return EMPTY;
    const result = this.allocate(this.size);
    const { words, stride, size } = this;
    for (let row = 0; row < size * stride; row += stride) {
      for (let i = 0; i < stride; i++) {
        words[result + row + i] = words[relation + row + i] & words[set + i];
      }
    }
    return this.finish(result);
  }

  /** The transitive closure. */
  closure(relation: Bits): Bits {
    if (relation === EMPTY) return EMPTY;
    const order = this.sinksFirst(relation);
    const result = this.allocate(this.size);
    const { words, stride, size } = this;
    if (!order) {
      words.copyWithin(result, relation, relation + size * stride);
      for (let via = 0; via < size; via++) {
        for (let row = 0; row < size; row++) {
          if (this.has(result, row, via)) this.addRow(result + row * stride, result + via * stride);
        }
      }
      return result;
    }
    for (const vertex of order) {
      const row = vertex * stride;
      for (let i = 0; i < stride; i++) {
        // A successor that is already reached brings nothing new.
        for (let word; (word = words[relation + row + i] & ~words[result + row + i]) !== 0;) {
          words[result + row + i] |= word & -word;
          this.addRow(result + row, result + (32 * i + lowestBit(word)) * stride);
        }
      }
    }
    return result;
  }

  isIrreflexive(relation: Bits): boolean {
    for (let row = 0; row < this.size; row++) if (this.has(relation, row, row)) return false;
    return true;
  }

  isAcyclic(relation: Bits): boolean {
    return relation === EMPTY || this.sinksFirst(relation) !== undefined;
  }

  /** The vertices, each after all of its successors; undefined if there is a cycle. */
  private sinksFirst(relation: Bits): number[] | undefined {
    const done = this.allocate(1);
    const entered = this.allocate(1);
    this.top = done;
    const { words, stride, size } = this;
    const order: number[] = [];
    const path: number[] = [];
    for (let root = size - 1; root >= 0; root--) {
      if (!this.has(done, 0, root)) path.push(root);
      while (path.length > 0) {
        const vertex = path[path.length - 1];
        const row = relation + vertex * stride;
        this.add(entered, 0, vertex);
        let i = 0;
        while (i < stride && (words[row + i] & ~words[done + i]) === 0) i++;
        if (i === stride) {
          this.add(done, 0, vertex);
          order.push(vertex);
          path.pop();
          continue;
        }
        const next = 32 * i + lowestBit(words[row + i] & ~words[done + i]);
        if (this.has(entered, 0, next)) return undefined;
        path.push(next);
      }
    }
    return order;
  }
}
