export type StopReason = "timeout" | "cancelled" | "satisfied" | "hopeless" | "round" | "events";

/** Unwinds a search that is to go no further. */
export class Stop extends Error {
  constructor(readonly reason: StopReason) {
    super(reason);
  }
}

export interface BudgetOptions {
  /** As `Date.now()` counts. */
  deadline?: number;
  isCancelled?: () => boolean;
}

const STEPS_BETWEEN_LOOKS = 1024;

/** Counts a search's steps, and now and then looks at the clock. */
export class Budget {
  steps = 0;
  private nextLook = 0;
  /** Called at each look. It may throw `Stop`. */
  onLook: (() => void) | undefined;

  constructor(private readonly options: BudgetOptions) {}

  spend(steps = 1): void {
    this.steps += steps;
    if (this.steps > this.nextLook) this.look();
  }

  private look(): void {
    this.nextLook = this.steps + STEPS_BETWEEN_LOOKS;
    const { deadline = Infinity, isCancelled } = this.options;
    if (isCancelled?.()) throw new Stop("cancelled");
    if (Date.now() > deadline) throw new Stop("timeout");
    this.onLook?.();
  }
}
