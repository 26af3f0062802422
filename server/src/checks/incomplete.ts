import type { Bound } from "../execution/action";
import type { Cut } from "../explore/explore";
import { LIMITS } from "../explore/limits";
import type { Program } from "../program/program";
import type { Span } from "../source/source-file";
import type { Finding } from "./result";
import { grouped } from "../source/numbers";

const ENDLESS = "if it has no end, bound it with `//@ unroll N`, or give it an exit";

function describeBound(bound: Bound, unroll: number | undefined): [string, string] {
  switch (bound) {
    case "unroll":
      return [`this loop can run more than \`unroll\` ${unroll} allows`, "raise or drop `unroll`"];
    case "rounds":
      return ["this loop can run for very long, and may have no end", ENDLESS];
    case "iterations":
      return ["this loop was still running at the limit on iterations", ENDLESS];
    case "events":
      return [
        `a thread passed the limit of ${grouped(LIMITS.eventsPerThread)} events here`,
        ENDLESS,
      ];
    case "registers":
      return [
        `the thread's events, times this function's values, pass the limit of ${grouped(LIMITS.savedRegisters)}`,
        "split the function into smaller ones",
      ];
    case "depth":
      return [
        `calls nest deeper than the limit of ${grouped(LIMITS.callDepth)}`,
        "end the recursion",
      ];
    case "threads":
      return [`this passes the limit of ${grouped(LIMITS.threads)} threads`, "start fewer threads"];
    case "memory":
      return [
        `this passes the limit on allocation, ${grouped(LIMITS.blocks)} blocks or ${LIMITS.allocatedBytes / 2 ** 30} GiB`,
        "allocate less",
      ];
  }
}

const STOPS = {
  timeout: ["the time limit was reached", "raise the time limit, or make the program smaller"],
  events: [
    `one passed the limit of ${grouped(LIMITS.events)} events`,
    `make the program smaller; past ${LIMITS.threadsForAllEvents} threads the limit is lower in proportion`,
  ],
  cancelled: ["the search was cancelled", "check again"],
  satisfied: ["the search stopped some while after its first error", "mend the errors first"],
  hopeless: [
    "they are far too many or too long",
    "with a claim or `observe`, it goes on to the time limit",
  ],
} as const;

/** Where a cut that has no place of its own is shown. */
function defaultPlace({ claims, question, threads, source }: Program): Span {
  return claims.at(0)?.span ?? question?.span ?? threads.at(0)?.span ?? source.span(0, 0);
}

export function incomplete(program: Program, cut: Cut, unroll: number | undefined): Finding {
  const [cause, remedy] =
    cut.kind === "bound" ? describeBound(cut.bound, unroll) : STOPS[cut.reason];
  const isSuspectLoop =
    cut.kind === "stopped" && ["timeout", "hopeless"].includes(cut.reason) && cut.span;
  return {
    code: "incomplete",
    message: `not every execution was explored: ${cause}`,
    span: (cut.kind === "bound" || isSuspectLoop ? cut.span : undefined) ?? defaultPlace(program),
    label: isSuspectLoop ? "this may have no end" : undefined,
    notes: [isSuspectLoop ? ENDLESS : remedy],
  };
}
