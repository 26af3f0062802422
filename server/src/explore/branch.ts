import type { Action } from "../execution/action";
import type { Event, GraphThread, History } from "../execution/graph";
import type { Survival } from "./surviving-memory";

/** A point with alternatives left to try, or with a change to undo. Pooled by depth. */
export class Branch {
  kind: "read" | "write" | "choose" | "survivor" = "read";
  thread!: GraphThread;
  event!: Event;
  /** The graph's size with the event in it. */
  size = 0;
  /** The alternatives still to try: `next` down to `floor`. */
  next = 0;
  floor = 0;
  /** For estimating progress. */
  tried = 0;
  count = 0;
  /** Of a write: where its entries begin in the stacks of candidates and of deleted events. */
  candidatesFrom = 0;
  deletedFrom = 0;
  /** The read being revisited, and what it read before. */
  revisited: Event | undefined = undefined;
  oldSource: Event | undefined = undefined;
  /** The step that followed it, from which the deleted events go on. */
  oldAfter: Action | undefined = undefined;
  /** Whether that read is parked, and so out of the graph. */
  isParked = false;
  /** Roughly how many subtrees like the present one the whole search has. */
  odds = 1;
  /** After a crash: the location whose surviving value is being chosen. */
  history!: History;
  survivals: Survival[] = [];
}
