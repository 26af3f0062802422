// The annotations that mean the same in every language.
import { Refusal } from "../source/diagnostic";
import type { Annotation, Name } from "../syntax/annotations/annotation";
import { isObjectKeyword } from "../syntax/annotations/objects";
import type { Global, Program } from "./program";

/** Applies an annotation that holds no code and names no global; it ignores the others. */
export function applySetting(program: Program, annotation: Annotation): void {
  if (isObjectKeyword(annotation.kind)) {
    const message = `the \`${annotation.kind}\` annotation is supported only in C and \`.fence\` files`;
    throw new Refusal("unsupported", message, annotation.keyword);
  }
  switch (annotation.kind) {
    case "model":
      program.models.push(...annotation.models.map(({ text, span }) => ({ name: text, span })));
      break;
    case "unroll":
    case "crashes":
      program[annotation.kind] = annotation.count;
      break;
    case "ignore":
      (program.ignores ??= []).push(...annotation.ignores);
      break;
    case "arguments":
      program.arguments = annotation.words;
      break;
    case "existing file":
      (program.files ??= []).push({ path: annotation.path, bytes: annotation.bytes });
      break;
    case "robust":
    case "persists in order":
      program.claims.push({ kind: annotation.kind, span: annotation.span });
      break;
    case "cost":
    case "restart":
    case "memento":
    case "point":
      throw new Refusal(
        "unsupported",
        `\`${annotation.kind}\` is supported only in C`,
        annotation.keyword,
      );
    case "connect":
      throw new Refusal(
        "unsupported",
        "the `connect` annotation is not supported",
        annotation.keyword,
      );
  }
}

function setOnce<Key extends "node" | "memoryType">(
  global: Global,
  key: Key,
  value: Global[Key],
  name: Name,
): void {
  if (global[key] !== undefined && global[key] !== value) {
    const what = key === "node" ? `on node ${global.node}` : `of type \`${global.memoryType}\``;
    throw new Refusal("syntax", `\`${name.text}\` is already ${what}`, name.span);
  }
  global[key] = value;
}

/** Applies `transient`, `node` or `memtype` to one of the globals that it names. */
export function applyPlacement(global: Global, annotation: Annotation, name: Name): void {
  if (annotation.kind === "transient") global.transient = true;
  if (annotation.kind === "node") setOnce(global, "node", annotation.node, name);
  if (annotation.kind === "memtype") setOnce(global, "memoryType", annotation.memoryType, name);
}
