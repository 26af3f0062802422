// `rdma-unmatched-poll` in libibverbs code. A bare `poll` with nothing to wait for is a thread fault.
import type { Leaf } from "../../explore/leaf";
import { lastIteration, waitsForEver } from "../deadlock";
import { faultKey, type Sink } from "../sink";
import { witnessOf } from "../witness";
import { capitalised } from "../words";

const SIGNALLED =
  "a request yields a completion only with `IBV_SEND_SIGNALED`, or `signal all` on its `connect`";

/** Reports the loops that wait for a completion that cannot come, and tells if there is one. */
export function reportPollingLoops(leaf: Leaf, sink: Sink): boolean {
  const stuck = leaf.stuckThreads();
  let found = false;
  for (const thread of stuck) {
    const { halt } = thread.next!;
    if (halt?.reason !== "spin" || halt.pollsNode === undefined || halt.byChoice) continue;
    // A loop that also watches memory may yet be let go by another thread.
    if (lastIteration(thread).length > 0 && !stuck.every(waitsForEver)) continue;
    found = true;
    const { span, callers } = thread.next!.place;
    const cause = `no signalled request towards node ${halt.pollsNode} is outstanding`;
    sink(faultKey("rdma-unmatched-poll", span), () => ({
      code: "rdma-unmatched-poll",
      message: `this loop polls for ever: ${cause}`,
      span,
      related: callers
        .slice(0, 1)
        .map((call) => ({ span: call, message: "reached from this call" })),
      notes: [SIGNALLED],
      summary: capitalised(`\`${thread.launch!.name}\` polls for ever: ${cause}`),
      witness: witnessOf(leaf, []),
    }));
  }
  return found;
}
