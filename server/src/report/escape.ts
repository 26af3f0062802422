// One function for each medium in which we write the user's text.

/** On one line, with every character that a terminal would obey spelled out. */
export function printable(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;
  // Control characters, and those that reorder or break the text around them.
  const unprintable = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\ufffe\uffff]/gu;
  return text.replace(unprintable, (character) =>
    character === "\t" ? "    " : `\\u{${character.charCodeAt(0).toString(16)}}`,
  );
}

/** JSON may go to a terminal too, and `JSON.stringify` spells out only the ASCII controls. */
export function printableJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(
    /[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** For the text and attributes of HTML and SVG. */
export function escapeXml(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** For the inside of a quoted Graphviz string, where entities count too. */
export function escapeDot(text: string): string {
  return printable(text).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;");
}

/** In a SARIF message, braces mark placeholders and `[text](target)` is a link. */
export function escapeSarif(text: string): string {
  const plain = printable(text).replace(/[{}]/g, "$&$&");
  return plain.includes("](") ? plain.replace(/[[\]\\]/g, "\\$&") : plain;
}

/** For running Markdown text and table cells. No link, tag, emphasis or block can start in it. */
export function escapeMarkdown(text: string): string {
  return printable(text)
    .replace(/[\\`*_[\]<>|~&$#@]|:(?=\/\/)|(?<=www)\./gi, "\\$&")
    .replace(/(?<=^\s*\d+)[.)](?=\s)|(?<=^\s*)[-+](?=[\s-])/, "\\$&");
}

/** As a code span where that is safe, in a table too; otherwise as escaped text. */
export function markdownCode(text: string): string {
  const plain = printable(text);
  return /[`|]/.test(plain) || plain.trim() === "" ? escapeMarkdown(text) : `\`${plain}\``;
}

/** A fenced block that nothing in `text` can close. */
export function markdownBlock(text: string, language: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = "`".repeat(longest + 1);
  return [fence + language, ...text.split(/\r\n?|\n/).map(printable), fence].join("\n");
}
