// Writes hovers as Markdown, and places inlay hints.
import type { Block, Inlay, Insight, StateRow } from "../insights/insight";
import { rangeOf } from "../source/source-file";
import { escapeMarkdown, markdownBlock, markdownCode, printable } from "./escape";
import { sortStates } from "./states";
import type { Hover, InlayHint } from "./types";
import { grouped } from "../source/numbers";

/** A longer table or list ends with a count of the rest. */
const MAX_ROWS = 32;

export function hoverReport({ span, blocks }: Insight): Hover {
  return { range: rangeOf(span), markdown: blocks.map(markdownOf).join("\n\n") };
}

export function inlayHintReport({ span, label, tooltip }: Inlay): InlayHint {
  // After the whole statement, where the write is one.
  const { file, end } = span;
  const offset = file.text[end] === ";" ? end + 1 : end;
  return { position: file.position(offset), label: printable(label), tooltip };
}

/** Either side of a backtick is escaped, so one in the user's own text can do no harm. */
function inline(text: string): string {
  return text
    .split(/`([^`]+)`(?!`)/)
    .map((part, index) => (index % 2 === 1 ? markdownCode(part) : escapeMarkdown(part)))
    .join("");
}

function markdownOf(block: Block): string {
  switch (block.kind) {
    case "heading":
      return `**${inline(block.text)}**`;
    case "text":
      return inline(block.text);
    case "warning":
      return `> ${inline(block.text)}`;
    case "quotation":
      return markdownBlock(block.text, block.language);
    case "list":
    case "steps": {
      const mark = (index: number): string => (block.kind === "list" ? "-" : `${index + 1}.`);
      const items = block.items.slice(0, MAX_ROWS).map((item, i) => `${mark(i)} ${inline(item)}`);
      return items.join("\n") + restOf(block.items.length);
    }
    case "table": {
      const rows = block.rows.slice(0, MAX_ROWS).map((row) => row.map(inline));
      return table(block.columns.map(inline), rows) + restOf(block.rows.length);
    }
    case "states":
      return stateTable(block.columns, block.rows) + restOf(block.rows.length);
  }
}

function restOf(count: number): string {
  return count > MAX_ROWS ? `\n\nAnd ${grouped(count - MAX_ROWS)} more.` : "";
}

function table(columns: string[], rows: string[][]): string {
  const lines = [columns, columns.map(() => ":--"), ...rows];
  return lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function stateTable(columns: string[], rows: StateRow[]): string {
  const keys = [...new Set(rows.flatMap(({ state }) => Object.keys(state)))];
  const kept = rows.toSorted((a, b) => b.remarks.length - a.remarks.length).slice(0, MAX_ROWS);
  const rowOf = new Map(kept.map((row) => [row.state, row]));
  const hasRemarks = kept.some(({ remarks }) => remarks.length > 0);
  const lines = sortStates([...rowOf.keys()], keys).map((state) => {
    const { cells, remarks } = rowOf.get(state)!;
    const remark = remarks.length > 0 ? `**${inline(remarks.join("; "))}**` : "";
    return [
      ...keys.map((key) => escapeMarkdown(String(state[key] ?? "unreadable"))),
      ...cells.map(inline),
      ...(hasRemarks ? [remark] : []),
    ];
  });
  return table(
    [...keys.map(markdownCode), ...columns.map(inline), ...(hasRemarks ? [""] : [])],
    lines,
  );
}
