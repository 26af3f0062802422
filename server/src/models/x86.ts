import { isThreadEvent, type Action } from "../execution/action";
import { Tag } from "../program/instruction";
import type { ProgramOrder } from "./program-order";

/** The rows and columns of the ordering table in ex86.cat. */
type Class =
  | "cached read"
  | "uncached read"
  | "write-back"
  | "strong write"
  | "weak write"
  | "full fence"
  | "sfence"
  | "clflush"
  | "clflushopt"
  | "thread"
  | "none";

function classOf(action: Action): Class {
  if (action.tags & Tag.Update) return "full fence";
  if (action.tags & Tag.Clock) return "cached read";
  if (isThreadEvent(action)) return "thread";
  const type = action.location?.memoryType;
  switch (action.kind) {
    case "read":
      return type === "uc" || type === "wc" ? "uncached read" : "cached read";
    case "write":
      if (type === "uc") return "strong write";
      if (type === "wc" || action.tags & Tag.NonTemporal) return "weak write";
      return type === "wt" ? "strong write" : "write-back";
    case "free":
      return "write-back";
    case "fence":
      if (action.fence === "lfence") return "none";
      return action.fence === "sfence" ? "sfence" : "full fence";
    case "flush":
      return action.flush === "clflush" ? "clflush" : "clflushopt";
    default:
      return "none";
  }
}

function keepsInEx86(a: Action, b: Action): boolean {
  const earlier = classOf(a);
  const later = classOf(b);
  if (earlier === "none" || later === "none") return false;
  if (isRead(earlier) || earlier === "full fence" || earlier === "thread") return true;
  if (later === "cached read") return false;
  switch (earlier) {
    case "write-back":
      if (later === "weak write") return a.location === b.location;
      return later !== "clflushopt" || a.cacheLine === b.cacheLine;
    case "weak write":
      if (later === "write-back" || later === "weak write") return a.location === b.location;
      return later !== "clflushopt" || a.cacheLine === b.cacheLine;
    case "clflush":
      return later !== "clflushopt";
    case "clflushopt":
      // The end of a thread completes no flush.
      return ["uncached read", "strong write", "full fence", "sfence"].includes(later);
    default:
      return true;
  }
}

function isRead(kind: Class): boolean {
  return kind === "cached read" || kind === "uncached read";
}

export const EX86_ORDER: ProgramOrder = {
  keeps: keepsInEx86,
  followsAll(action) {
    const kind = classOf(action);
    return kind === "full fence" || kind === "sfence";
  },
};

/** With write-back memory alone and no non-temporal store, which makes long threads cheaper. */
export const TSO_ORDER: ProgramOrder = {
  ...EX86_ORDER,
  standsFor(earlier, later) {
    const kind = classOf(later);
    return (kind === "cached read" || kind === "write-back") && classOf(earlier) === kind;
  },
};

export const PSO_ORDER: ProgramOrder = {
  keeps(a, b) {
    if (a.kind === "flush" || b.kind === "flush") return false;
    if (classOf(a) === "write-back" && classOf(b) === "write-back") {
      return a.location === b.location;
    }
    return keepsInEx86(a, b);
  },
  followsAll: (action) => classOf(action) === "full fence",
};
