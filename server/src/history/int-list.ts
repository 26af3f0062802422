/** A growing list of 32-bit integers, outside the garbage collector's heap. */
export class IntList {
  data = new Int32Array(64);
  length = 0;

  push(value: number): void {
    if (this.length === this.data.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.data);
      this.data = larger;
    }
    this.data[this.length++] = value;
  }

  pop(): number {
    return this.data[--this.length];
  }

  view(): Int32Array {
    return this.data.subarray(0, this.length);
  }
}

/** How many of the sorted `items` are at most `bound`. */
export function countUpTo(items: ArrayLike<number>, bound: number): number {
  return countWhile(items.length, (index) => items[index] <= bound);
}

/** By bisection: how many indices, from 0, pass a test that holds up to some point. */
export function countWhile(length: number, passes: (index: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Scatters the bits of an integer. */
export function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}
