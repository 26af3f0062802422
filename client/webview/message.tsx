import type { JSX } from "preact";
import { codeParts } from "../../server/src/report/drawing/view";
import { printable } from "../../server/src/report/escape";

/** A sentence, with the names that stand in backticks set as code. */
export function Message({ text }: { text: string }): JSX.Element {
  const parts = codeParts(printable(text));
  return <>{parts.map((part, i) => (i % 2 === 1 ? <code>{part}</code> : part))}</>;
}
