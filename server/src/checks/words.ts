// How messages speak of events and states.
import type { EventId, Execution } from "../execution/execution";
import { Tag } from "../program/instruction";
import type { Label } from "../source/diagnostic";
import { lineOf } from "../source/source-file";
import type { Outcome } from "./result";

export function nameOf({ events, locations }: Execution, id: EventId): string {
  const { location, instruction, text = "memory" } = events[id];
  if (location === undefined) return `\`${text}\``;
  const { name } = locations[location];
  // The user never wrote a heap block's name, but did write the access.
  const written = /^heap\d/.test(name) && instruction && "text" in instruction && instruction.text;
  return `\`${written && !instruction.span.file.isLibrary ? written : name}\``;
}

/** Such as "read of `x`". */
export function describe(execution: Execution, id: EventId): string {
  const { kind, tags } = execution.events[id];
  const name = nameOf(execution, id);
  if (tags & (Tag.NicLocal | Tag.NicRemote)) {
    const isGet = (kind === "read") === ((tags & Tag.NicRemote) !== 0);
    return `${isGet ? "get" : "put"}'s ${kind === "read" ? "read of" : "write to"} ${name}`;
  }
  if (kind === "read") return `read of ${name}`;
  if (kind === "write") return `${tags & Tag.Update ? "update of" : "write to"} ${name}`;
  return kind === "flush" ? `flush of ${name}` : kind;
}

export function threadOf({ events, threads }: Execution, id: EventId): string {
  return `\`${threads[events[id].thread].name}\``;
}

export function lineOfEvent({ events }: Execution, id: EventId): number {
  return lineOf(events[id].span!);
}

/** A label on the event, unless it has no place. */
export function labelOn({ events }: Execution, id: EventId, message: string): Label[] {
  const { span } = events[id];
  return span && !span.file.isLibrary ? [{ span, message }] : [];
}

/** The call through which a thread came to the event, where it is inside a helper. */
export function calledFrom({ events }: Execution, id: EventId): Label[] {
  return events[id].callers
    .slice(0, 1)
    .map((span) => ({ span, message: "reached from this call" }));
}

export function spellState(state: Outcome): string {
  const parts = Object.entries(state).map(([name, value]) => `\`${name}\` = ${value}`);
  return parts.length > 0 ? parts.join(", ") : "this state";
}

export function capitalised(sentence: string): string {
  return `${sentence.charAt(0).toUpperCase()}${sentence.slice(1)}.`;
}
