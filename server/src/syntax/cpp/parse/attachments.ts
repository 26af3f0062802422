// The annotations, such as `thread`, that are about the next function.
import type { Refusal } from "../../../source/diagnostic";
import type { CppFunction } from "../entities";
import type { CppParser } from "../parser";

function takeBefore(p: CppParser, position: number) {
  const { attachments } = p.shared;
  const count = attachments.findIndex((each) => each.position >= position);
  return attachments.splice(0, count < 0 ? attachments.length : count);
}

export function attachTo(p: CppParser, func: CppFunction): void {
  if (p.names.kind !== "namespace" || func.owner || func.span.file.isLibrary) return;
  for (const attachment of takeBefore(p, p.position + 1)) attachment.symbol = func.symbol;
}

/** After the declaration at `start`: an annotation must not slide on from it to a later function. */
export function refuseUnattached(p: CppParser, start: number, refusal?: Refusal): void {
  if (p.shared.attachments.length === 0 || p.tokens[start].file.isLibrary) return;
  const isFunction = p.declaring?.isFunction || p.tokens[start].text === "template";
  const inside = p.shared.attachments.some(
    ({ position }) => position > start && position < p.position,
  );
  if (!refusal && !isFunction && !inside) return;
  for (const { annotation } of takeBefore(p, p.position)) {
    const message = `\`${annotation.kind}\` must stand before a function that is no method or template, and not inside one`;
    p.problems.add(refusal?.diagnostic ?? { code: "syntax", message, span: annotation.span });
  }
}
