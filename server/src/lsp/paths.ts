import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { TextDocument } from "vscode-languageserver-textdocument";

const EXTENSIONS = new Map([
  ["fence", ".fence"],
  ["litmus", ".litmus"],
  ["cat", ".cat"],
  ["c", ".c"],
  ["cpp", ".cpp"],
  ["asm", ".s"],
  ["fenceline-asm", ".s"],
]);

const KNOWN_EXTENSION = /\.(fence|litmus|cat|[ch](pp|xx)?|cc|hh|s|asm)$/i;

/** Undefined where the URI names no file on this machine. */
export function filePathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

/** The path that the service sees. Where it would not tell the language, the editor's choice does. */
export function documentPath({ uri, languageId }: TextDocument): string {
  const given = filePathOf(uri) ?? path.resolve(uri.replace(/^.*[/:]/, ""));
  return KNOWN_EXTENSION.test(given) ? given : given + (EXTENSIONS.get(languageId) ?? "");
}

/** The URI of a file that a document's check has named, which may be that document. */
export function uriOf(file: string, own: { uri: string; document: { path: string } }): string {
  return file === own.document.path ? own.uri : pathToFileURL(file).href;
}

export function isModelFile(file: string): boolean {
  return /\.cat$/i.test(file);
}
