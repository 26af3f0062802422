/** Past one of these a search is `incomplete`. docs/limits.md states them. */
export const LIMITS = {
  /** Iterations that read shared memory, per entry to a loop. */
  iterations: 10_000,
  /** Instructions between two events of a thread. */
  instructions: 8_000_000,
  eventsPerThread: 40_000,
  callDepth: 2_000,
  threads: 1_000,
  blocks: 500_000,
  blockBytes: 2 ** 30,
  /** Values of one `choose`. */
  choices: 100_000,
  /** What the monitor may keep of a program, to prove it robust for all iterations. */
  states: 250_000,
  stateBytes: 100_000_000,
} as const;
