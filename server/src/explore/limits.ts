/** Past one of these a search is `incomplete`. docs/limits.md states them. */
export const LIMITS = {
  /** Iterations that read shared memory, per entry to a loop. */
  iterations: 10_000,
  /** Instructions between two events of a thread. */
  instructions: 8_000_000,
  eventsPerThread: 40_000,
  /** Of all threads together, before a crash or in one recovery. */
  events: 80_000,
  /** Each event has views as wide as there are threads, so with more than these, fewer fit. */
  threadsForAllEvents: 100,
  /** Each event keeps a copy of its function's registers, so a huge function has fewer events. */
  savedRegisters: 40_000_000,
  callDepth: 2_000,
  threads: 1_000,
  blocks: 300_000,
  blockBytes: 2 ** 30,
  allocatedBytes: 2 ** 36,
  /** Values of one `choose`. */
  choices: 100_000,
  /** What the monitor may keep of a program, to prove it robust for all iterations. */
  states: 250_000,
  stateBytes: 100_000_000,
} as const;

export function isPastEventLimit(events: number, threads: number): boolean {
  return events > LIMITS.events || events * threads > LIMITS.events * LIMITS.threadsForAllEvents;
}
