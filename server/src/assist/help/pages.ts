// The Markdown of each piece of help, for hovers and completion alike. None holds the user's text.
import { markdownBlock } from "../../report/escape";
import type { SupportedKeyword } from "../../syntax/annotations/keywords";
import { FORMS } from "../../syntax/annotations/read";
import {
  signatureOf,
  SPECIFICATIONS,
  type SpecificationName,
} from "../../syntax/annotations/specifications";
import type { CallHelp } from "./intrinsics";
import { KEYWORD_HELP } from "./keywords";
import type { ModelHelp } from "./models";

/** The table's own entry, so that a name such as `constructor` finds none. */
export function entryOf<Help>(
  table: Readonly<Record<string, Help>> | undefined,
  name: string,
): Help | undefined {
  return table && Object.hasOwn(table, name) ? table[name] : undefined;
}

export function keywordPage(keyword: SupportedKeyword): string {
  const forms = FORMS[keyword].split("` or `").map((form) => `//@ ${form}`);
  return `${markdownBlock(forms.join("\n"), "fence")}\n\n${KEYWORD_HELP[keyword].text}`;
}

export function callPage(name: string, { parameters, text }: CallHelp): string {
  return `${markdownBlock(`${name}(${parameters})`, "c")}\n\n${text}`;
}

export function modelPage(name: string, { title, text }: ModelHelp): string {
  return `\`${name}\`: **${title}**\n\n${text}`;
}

export function wordPage(word: string, text: string): string {
  return `\`${word}\`: ${text}`;
}

export function operationForm(spec: SpecificationName, operation: string): string {
  const { parameters, result } = signatureOf(spec, operation);
  const gives = { value: "a value", truth: "true or false", item: "a value, or empty" };
  return `${operation}(${parameters.join(", ")})${result ? ` gives ${gives[result]}` : ""}`;
}

export function specificationPage(spec: SpecificationName): string {
  const forms = Object.keys(SPECIFICATIONS[spec]).map((name) => operationForm(spec, name));
  return `The built-in specification \`${spec}\`:\n\n${markdownBlock(forms.join("\n"), "text")}`;
}
