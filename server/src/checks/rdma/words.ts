// How messages speak of effects.
import { describeTarget } from "../../explore/addressing";
import type { Span } from "../../source/source-file";
import { placesApart, trailTo } from "../trails";
import { isWrite, type Effect } from "./flow";

export function nameOf({ extent }: Effect): string {
  return extent ? describeTarget({ ...extent, isPrivate: false }) : "its value";
}

export function operationOf({ kind }: Effect): "get" | "put" {
  return kind === "nrR" || kind === "nlW" ? "get" : "put";
}

/** Such as "put's read of `x`". */
export function describeEffect(effect: Effect): string {
  if (effect.kind === "CAS") return `update of ${nameOf(effect)}`;
  const access = `${isWrite(effect) ? "write to" : "read of"} ${nameOf(effect)}`;
  return effect.queuePair === 0 ? access : `${operationOf(effect)}'s ${access}`;
}

export function trailOf({ origin }: Effect): Span[] {
  return trailTo(origin.place);
}

export function spansApart(earlier: Effect, later: Effect): [Span, Span] {
  return placesApart(earlier.origin.place, later.origin.place);
}
