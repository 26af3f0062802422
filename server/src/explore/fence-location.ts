// The causal models' `seq_cst` fence: an update of one location that no program can name.
import { Tag, type Instruction } from "../program/instruction";
import type { Context, Operation } from "./operation";

const FENCE_SITE = {};

/** What comes before the fence's own event, which is then its release half. */
export function* updateFenceLocation(context: Context, { span }: Instruction): Operation {
  const { memory } = context.runner;
  const site = memory.sites.of(FENCE_SITE, 0);
  const initial = new Uint8Array(0);
  const block = memory.allocate(
    { kind: "global", name: "fence", span, site, bytes: 1, initial },
    "fence",
  );
  const [location] = memory.locationsOf(block, 0, 1);
  const update = { location, order: "acq_rel", tags: Tag.Hidden | Tag.Update } as const;
  yield { kind: "fence", fence: "c11", order: "acquire", tags: Tag.Hidden };
  const pairedRead = context.index;
  yield { kind: "read", ...update };
  yield { kind: "write", ...update, value: 0, pairedRead, isAdjacent: true };
}
