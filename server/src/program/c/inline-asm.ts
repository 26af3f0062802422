import type { Span } from "../../source/source-file";
import { needsMemory } from "../../syntax/c/parse/inline-asm";
import { unsupported } from "../../syntax/c/problems";
import { isLvalue, type InlineAsm } from "../../syntax/c/tree";
import { isScalar } from "../../syntax/c/types";
import { convertValue } from "./arithmetic";
import { lowerInstructions } from "./asm-instructions";
import { effect, placeOf, value } from "./expressions";
import type { Frame } from "./frame";
import { write } from "./places";

/** A compiler barrier: no instruction, though an output that is tied to an input takes its value. */
function lowerEmptyTemplate(f: Frame, { outputs, inputs }: InlineAsm, span: Span): void {
  const tiedInputs = outputs.map(({ name }, index) =>
    inputs.find(({ constraint }) => constraint === String(index) || constraint === `[${name}]`),
  );
  for (const input of inputs) {
    if (tiedInputs.includes(input)) continue;
    if (isLvalue(input.expression)) placeOf(f, input.expression);
    else effect(f, input.expression);
  }
  const tiedValues = tiedInputs.map(
    (input) => input && f.snapshot(value(f, input.expression), span),
  );
  outputs.forEach(({ constraint, expression }, index) => {
    const place = placeOf(f, expression);
    const [input, given] = [tiedInputs[index], tiedValues[index]];
    if (input && given && isScalar(place.type)) {
      write(f, place, [convertValue(f, given, input.expression.type, place.type, span)], span);
    } else if (!constraint.includes("+") && !needsMemory(constraint)) {
      throw unsupported("this output of an empty `asm` has no defined value", expression.span);
    }
  });
}

export function lowerInlineAsm(f: Frame, asm: InlineAsm, span: Span): void {
  if (asm.template.trim() === "") lowerEmptyTemplate(f, asm, span);
  else lowerInstructions(f, asm, span);
}
