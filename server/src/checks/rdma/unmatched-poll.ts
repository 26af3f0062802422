// `rdma-unmatched-poll`, but for a bare `poll` that a search runs into, which is a thread fault.
import type { Leaf } from "../../explore/leaf";
import { waitsForEverOn } from "../../explore/rdma-operations";
import { lastIteration, waitsForEver } from "../deadlock";
import type { Finding } from "../result";
import { faultKey, type Sink } from "../sink";
import { witnessOf } from "../witness";
import { capitalised } from "../words";
import type { Judgement } from "./conditions";
import { trunkOf } from "./flow";

const SIGNALLED =
  "a request yields a completion only with `IBV_SEND_SIGNALED`, or `signal all` on its `connect`";

function nothingSignalled(node: number): string {
  return `no signalled request towards node ${node} is outstanding`;
}

/** The polls that their thread comes to whatever it reads, and so need no search. */
export function evidentlyUnmatched({ unmatched }: Judgement): Finding[] {
  const firsts = new Map(unmatched.toReversed().map(({ flow, poll }) => [flow, poll]));
  return [...firsts]
    .filter(([flow, poll]) => trunkOf(flow).has(poll) && !poll.isApproximate)
    .map(([, { kind, queuePair, origin }]) => ({
      code: "rdma-unmatched-poll",
      span: origin.place.span,
      ...(kind === "P"
        ? { message: waitsForEverOn(queuePair) }
        : {
            message: `this loop polls for ever: ${nothingSignalled(queuePair)}`,
            notes: [SIGNALLED],
          }),
    }));
}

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
    const cause = nothingSignalled(halt.pollsNode);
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
