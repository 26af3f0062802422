import { mix } from "../int-list";

const LANES = 4;
/** At this many slots (512 MB) the table starts afresh, which costs time but loses no order. */
const MAX_SLOTS = 2 ** 25;

/**
 * A 127-bit fingerprint of a set of integers. Two sets that shared one could only hide an order,
 * never invent one, and among 10^9 sets the odds of that are about 10^-21.
 */
export class Fingerprint {
  /** The first lane stays odd, so that a slot of zeros is empty. */
  readonly lanes = Int32Array.of(1, 0, 0, 0);

  toggle(member: number): void {
    const { lanes } = this;
    const seed = mix(member + 1);
    lanes[0] ^= mix(seed ^ 0x243f6a88) & ~1;
    lanes[1] ^= mix(seed ^ 0x13198a2e);
    lanes[2] ^= mix(seed ^ 0x299f31d0);
    lanes[3] ^= mix(seed ^ 0x452821e6);
  }
}

/** The configurations from which no order can be finished. */
export class DeadEnds {
  private table = new Int32Array(LANES * 64);
  private count = 0;

  has({ lanes }: Fingerprint): boolean {
    return this.table[this.slotOf(lanes, 0)] !== 0;
  }

  add({ lanes }: Fingerprint): void {
    this.insert(lanes, 0);
    if (2 * LANES * this.count <= this.table.length) return;
    const old = this.table;
    this.count = 0;
    if (old.length === LANES * MAX_SLOTS) return void old.fill(0);
    this.table = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += LANES) if (old[at] !== 0) this.insert(old, at);
  }

  private insert(source: Int32Array, at: number): void {
    const slot = this.slotOf(source, at);
    for (let lane = 0; lane < LANES; lane++) this.table[slot + lane] = source[at + lane];
    this.count++;
  }

  /** The slot that holds the fingerprint at `source[at]`, or the empty one where it belongs. */
  private slotOf(source: Int32Array, at: number): number {
    const { table } = this;
    const mask = table.length - LANES;
    for (let slot = source[at + 1] & mask; ; slot = (slot + LANES) & mask) {
      let lane = 0;
      while (lane < LANES && table[slot + lane] === source[at + lane]) lane++;
      if (lane === LANES || table[slot] === 0) return slot;
    }
  }
}
