// The program order that the RDMA models keep: `ippo` and `oppo` in queue-pairs.cat, reduced.
import { isThreadEvent, type Action } from "../execution/action";
import { Tag } from "../program/instruction";

/** A put is `nlR` and then `nrW`; a get is `nrR` and then `nlW`. `nF` is a remote fence. */
export type NicKind = "nlR" | "nrW" | "nrR" | "nlW" | "nF";

/** Undefined for an event of the CPU. */
export function nicKindOf({ kind, tags }: Pick<Action, "kind" | "tags">): NicKind | undefined {
  if (tags & Tag.NicLocal) return kind === "read" ? "nlR" : "nlW";
  if (tags & Tag.NicRemote) return kind === "read" ? "nrR" : "nrW";
  return kind === "rfence" ? "nF" : undefined;
}

/** A store that can wait in the CPU's buffer. For ordering, `free` is one too. */
export function isPlainStore(action: Action): boolean {
  return action.kind === "free" || (action.kind === "write" && isPlain(action));
}

export function isPlain({ tags }: Action): boolean {
  return (tags & (Tag.Update | Tag.NicLocal | Tag.NicRemote)) === 0;
}

/** Whether the CPU's buffer is empty when this happens. A failed update counts as well. */
export function isFullFence(action: Action): boolean {
  return action.fence === "mfence" || (action.tags & Tag.Update) !== 0 || isThreadEvent(action);
}

function latest(action: Action, matches: (earlier: Action) => boolean): Action | undefined {
  let earlier = action.previous;
  while (earlier && !matches(earlier)) earlier = earlier.previous;
  return earlier;
}

/** The latest earlier event of one of these kinds on the same queue pair. */
function latestQueued(action: Action, ...kinds: NicKind[]): Action | undefined {
  return latest(
    action,
    (earlier) =>
      earlier.queuePair === action.queuePair && kinds.some((kind) => kind === nicKindOf(earlier)),
  );
}

function indices(actions: (Action | undefined)[]): number[] {
  return actions.flatMap((action) => (action ? [action.index] : []));
}

/** The events issued directly before an action, by `ippo` or `pf`. */
export function issuedAfter(action: Action): readonly number[] {
  return (action.causes ??= indices(findIssuedAfter(action)));
}

function findIssuedAfter(action: Action): (Action | undefined)[] {
  const onCpu = (): Action | undefined => latest(action, (earlier) => !nicKindOf(earlier));
  const kind = nicKindOf(action);
  switch (kind) {
    case "nlR":
      return [onCpu(), latestQueued(action, "nlR", "nF")];
    case "nrR":
      return [onCpu(), latestQueued(action, "nrW", "nF")];
    case "nrW":
    case "nlW":
      return [action.pairedRead, latestQueued(action, kind)];
    case "nF":
      return [onCpu(), latestQueued(action, "nrW", "nF"), latestQueued(action, "nlW", "nF")];
    default:
      return [onCpu(), polledBy(action)];
  }
}

function polledBy(action: Action): Action | undefined {
  return action.kind === "poll" ? action.earlier(action.polled) : undefined;
}

/** The writes of its thread that have landed when an action takes effect, less those implied. */
export function landedBefore(action: Action): readonly number[] {
  return (action.orderedAfter ??= indices(findLandedBefore(action)));
}

function findLandedBefore(action: Action): (Action | undefined)[] {
  const store = (): Action | undefined =>
    latest(action, (earlier) => isPlainStore(earlier) || isFullFence(earlier));
  const kind = nicKindOf(action);
  switch (kind) {
    case "nlR": {
      // A get before a remote fence is issued before this read, so `nfo` can only put it first.
      const fence = latestQueued(action, "nlR", "nF");
      return [store(), fence?.kind === "rfence" ? latestQueued(fence, "nlW") : undefined];
    }
    case "nrR":
      return [store(), latestQueued(action, "nrW")];
    case "nrW":
    case "nlW":
      return [latestQueued(action, kind)];
    case "nF":
      return [store()];
    default: {
      const polled = polledBy(action);
      if (polled) return nicKindOf(polled) === "nlW" ? [polled] : [];
      return isPlainStore(action) || isFullFence(action) ? [store()] : [];
    }
  }
}
