import type { Leaf } from "../explore/leaf";
import { reportRaces } from "./data-race";
import { reportDeadlock } from "./deadlock";
import { reportLifetimeErrors } from "./lifetime";
import { reportPollingLoops } from "./rdma/unmatched-poll";
import type { Sink } from "./sink";
import { reportThreadFaults } from "./thread-fault";

/** The faults that need no claim. */
export function reportErrors(
  leaf: Leaf,
  sink: Sink,
  excusesWaiting?: (leaf: Leaf) => boolean,
): void {
  reportRaces(leaf, sink);
  reportLifetimeErrors(leaf, sink);
  if (leaf.isFinished) return;
  reportThreadFaults(leaf, sink);
  if (leaf.model.hasNodes && reportPollingLoops(leaf, sink)) return;
  // A litmus test asks only about the executions that finish.
  if (leaf.runner.program.language !== "litmus") reportDeadlock(leaf, sink, excusesWaiting);
}
