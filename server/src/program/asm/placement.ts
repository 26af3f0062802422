import { Refusal } from "../../source/diagnostic";
import type { Annotation, Name } from "../../syntax/annotations/annotation";
import { alignUp } from "../../syntax/c/layout";
import { CACHE_LINE_BYTES, type Global, GLOBALS_START } from "../program";
import { applyPlacement } from "../settings";

/** Clear of every real address, so that no line is shared by accident. */
const LINES_START = 4 * GLOBALS_START * 2 ** 16;

/** Data keeps its assembled address, but each symbol counts as starting a line of its own. */
export function placeGlobals(
  globals: readonly Global[],
  annotations: readonly Annotation[],
  globalNamed: (name: Name) => Global,
): void {
  const lines = new Map(globals.map((global) => [global, [global]]));
  for (const annotation of annotations) {
    if (!("names" in annotation)) continue;
    for (const name of annotation.names) applyPlacement(globalNamed(name), annotation, name);
    if (annotation.kind !== "cacheline") continue;
    const members = [
      ...new Set(annotation.names.flatMap((name) => lines.get(globalNamed(name)) ?? [])),
    ];
    for (const member of members) lines.set(member, members);
    const bytes = pack(members, 0);
    if (members.length > 1 && bytes > CACHE_LINE_BYTES) {
      throw new Refusal(
        "syntax",
        `these take ${bytes} bytes, but a cache line has ${CACHE_LINE_BYTES}`,
        annotation.span,
      );
    }
  }
  let next = LINES_START;
  for (const members of new Set(lines.values()))
    next = alignUp(pack(members, next), CACHE_LINE_BYTES) + CACHE_LINE_BYTES;
}

/** Puts globals side by side, each aligned as its size suggests, and gives the end. */
function pack(members: readonly Global[], start: number): number {
  let end = start;
  for (const member of members) {
    const { bytes } = member.shape;
    member.lineAddress = alignUp(end, [8, 4, 2].find((unit) => bytes % unit === 0) ?? 1);
    end = member.lineAddress + bytes;
  }
  return end;
}
