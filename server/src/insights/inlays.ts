import { durabilityInlays } from "./durability-inlays";
import type { Inlay } from "./insight";
import { pollInlays } from "./rdma-inlays";
import type { Study } from "./study";

const PROVIDERS: ((study: Study) => Inlay[])[] = [durabilityInlays, pollInlays];

/** Those of the checked file, in the order of its text. */
export function inlaysOf(study: Study): Inlay[] {
  return PROVIDERS.flatMap((provide) => provide(study))
    .filter(({ span }) => span.file === study.program.source)
    .sort((a, b) => a.span.end - b.span.end);
}
