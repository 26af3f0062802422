// The changes that an RDMA repair is made of, and what they cost.
import type { Edit } from "../../source/edit";
import { spanKey } from "../../source/source-file";
import type { Entry, Point } from "../c/outline";

/** Expressions for a libibverbs queue pair and its completion queue. */
export interface Queue {
  qp: string;
  cq: string;
}

/** The address of a remote location, as C, and an integer type of its size. */
export interface Remote {
  address: string;
  type: string;
}

export type Flag = "IBV_SEND_FENCE" | "IBV_SEND_SIGNALED";

/** Without a `queue`, a poll or scratch get is written with the short intrinsics. */
export type Change =
  /** `name` is what a title calls it. */
  | { kind: "statement"; point: Point; text: string; name: string; price: number; header?: string }
  /** `own` is a statement with which the user polls elsewhere. */
  | { kind: "poll"; point: Point; node: number; queue?: Queue; own?: string }
  | { kind: "scratch"; point: Point; node: number; queue?: Queue; remote: Remote }
  /** `distance` is how many helpers lie between the edit and the thread's own call. */
  | { kind: "flag"; flag: Flag; edit: Edit; distance: number }
  | { kind: "removal"; entry: Entry };

/** A poll waits for a round trip, and a scratch get adds one. */
export const PRICES = { flag: 10, rfence: 30, mfence: 40, ownPoll: 99, poll: 100, scratch: 200 };

/** Any number of prices that a repair can have is less than one more change. */
export const CHANGE = 100_000;

function priceOf(change: Change): number {
  switch (change.kind) {
    case "statement":
      return change.price;
    case "poll":
      return change.own ? PRICES.ownPoll : PRICES.poll;
    case "scratch":
      return PRICES.scratch;
    case "flag":
      return PRICES.flag + change.distance;
    case "removal":
      return 1;
  }
}

/** A poll that is removed has moved, which its insertion has paid for. */
export function costOf(changes: readonly Change[]): number {
  const each = (change: Change): number =>
    (change.kind === "removal" ? 0 : CHANGE) +
    priceOf(change) * (1 + ("point" in change ? change.point.loopDepth : 0));
  return changes.reduce((sum, change) => sum + each(change), 0);
}

export function keyOf(change: Change): string {
  if (change.kind === "removal") return `removal ${spanKey(change.entry.statement.span)}`;
  if (change.kind === "flag") return `${change.flag} ${spanKey(change.edit.span)}`;
  return JSON.stringify({ ...change, point: change.point.order });
}

export function countOf(changes: readonly Change[], kind: Change["kind"]): number {
  return changes.filter((change) => change.kind === kind).length;
}
