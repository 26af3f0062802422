// `assertion`, `rdma-unmatched-poll`, and the memory errors that a thread runs into by itself.
import type { GraphThread } from "../execution/graph";
import type { Leaf } from "../explore/leaf";
import type { Label } from "../source/diagnostic";
import { faultKey, type Sink } from "./sink";
import { latestReads, witnessOf } from "./witness";
import { capitalised, labelOn, nameOf } from "./words";

const READS_SHOWN = 3;

export function threadIndex(leaf: Leaf, thread: GraphThread): number {
  return leaf.graph.schedule.filter(({ next }) => next !== undefined).indexOf(thread);
}

export function reportThreadFaults(leaf: Leaf, sink: Sink): void {
  for (const thread of leaf.stuckThreads()) {
    const { halt } = thread.next!;
    if (halt?.reason !== "fault") continue;
    const { code, message, block } = halt;
    const { span, callers } = thread.next!.place;
    sink(faultKey(code, span), () => {
      const { execution } = leaf.snapshot();
      const index = threadIndex(leaf, thread);
      const reads = latestReads(execution, index, READS_SHOWN);
      const related: Label[] = reads.flatMap((id) => {
        const what = `${nameOf(execution, id)} is read as ${execution.events[id].text}`;
        return labelOn(execution, id, what);
      });
      if (callers.length > 0) related.push({ span: callers[0], message: "reached from this call" });
      if (block && !block.span.file.isLibrary) {
        const origin = block.kind === "heap" ? "allocated here" : "declared here";
        related.push({ span: block.span, message: origin });
      }
      const summary = capitalised(`in \`${execution.threads[index].name}\`, ${message}`);
      const witness = witnessOf(leaf, reads);
      return { code, message, span, related, summary, witness, callers, haltsAt: span };
    });
  }
}
