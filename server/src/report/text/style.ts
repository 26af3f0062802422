import { eastAsianWidth } from "get-east-asian-width";
import type { SourceFile } from "../../source/source-file";
import { grouped } from "../../source/numbers";

export type Paint = (text: string) => string;

export type Palette = Record<"bold" | "dim" | "red" | "yellow" | "green" | "blue" | "cyan", Paint>;

const asIs: Paint = (text) => text;

export const NO_COLOURS: Palette = {
  bold: asIs,
  dim: asIs,
  red: asIs,
  yellow: asIs,
  green: asIs,
  blue: asIs,
  cyan: asIs,
};

export interface TextContext {
  palette: Palette;
  /** Undefined for a file that cannot be read. */
  sourceOf: (path: string) => SourceFile | undefined;
}

/** How many columns printable text takes in a fixed-width font. */
export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  let width = 0;
  for (const character of text.replace(/[\p{Mn}\p{Me}\p{Cf}]/gu, "")) {
    width += eastAsianWidth(character.codePointAt(0) ?? 0);
  }
  return width;
}

export function padded(text: string, width: number): string {
  return text + " ".repeat(Math.max(0, width - widthOf(text)));
}

/** At most `length` characters, the last of them an ellipsis if any were dropped. */
export function shortened(text: string, length: number): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}
