import { readdirSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { causeOf, readContent, STANDARD_INPUT, statOf } from "./files";

export interface Input {
  path: string;
  /** Found in a folder, and so checked only if it is annotated. */
  optional?: boolean;
  /** Of standard input, which can be read only once. */
  text?: string;
  /** Why it cannot be read, if that is already known. */
  problem?: string;
}

export const SOURCE_NAME = /\.(fence|litmus|c|h|cc|cpp|cxx|c\+\+|hh|hpp|hxx|s|asm)$/i;
const LITMUS_HEADER = /^\s*(C|X86|X86_64|AArch64|RISCV)[ \t]+\S/i;

/** The name under which standard input is checked. Its extension picks the language. */
export function standardInputName(text: string, chosen: string | undefined): string {
  return chosen ?? (LITMUS_HEADER.test(text) ? "stdin.litmus" : "stdin.fence");
}

/** The files that the arguments stand for, each once, in a stable order. */
export function collectInputs(paths: readonly string[], stdinName: string | undefined): Input[] {
  const inputs = new Map<string, Input>();
  const visited = new Set<string>();

  function add(input: Input): void {
    const key = resolve(input.path);
    if (!inputs.has(key) || !input.optional) inputs.set(key, input);
  }

  /** False for a folder or list that has been read, so that links and lists cannot loop. */
  function isNew(path: string): boolean {
    const real = realpathSync.native(path);
    return !visited.has(real) && Boolean(visited.add(real));
  }

  /** Returns whether the folder holds anything to report on. */
  function addFolder(folder: string): boolean {
    let found = false;
    try {
      if (!isNew(folder)) return true;
      const entries = readdirSync(folder, { withFileTypes: true });
      for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
        if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
        const path = join(folder, entry.name);
        const kind = entry.isSymbolicLink() ? statOf(path) : entry;
        if (kind?.isDirectory()) {
          found = addFolder(path) || found;
        } else if (SOURCE_NAME.test(entry.name) && (!kind || kind.isFile())) {
          add({ path, optional: true });
          found = true;
        }
      }
    } catch (error) {
      add({ path: folder, problem: causeOf(error) });
      return true;
    }
    return found;
  }

  /** herd7's index: a path on each line, from the list's own folder, and `#` for comments. */
  function addList(path: string): void {
    const file = !statOf(path) && path.startsWith("@") ? path.slice(1) : path;
    const content = readContent(file);
    if ("problem" in content) return add({ path, problem: content.problem });
    if (statOf(file)?.isFile() && !isNew(file)) return;
    const entries = content.text
      .split(/[\r\n]+/)
      .map((line) => line.trim())
      .filter((line) => line !== "" && !line.startsWith("#"));
    if (entries.length === 0) add({ path, problem: "the list names no file" });
    for (const entry of entries) addPath(isAbsolute(entry) ? entry : join(dirname(file), entry));
  }

  function addPath(path: string): void {
    const stats = statOf(path);
    const isList = stats ? basename(path).startsWith("@") : path.startsWith("@");
    if (stats?.isDirectory()) {
      if (addFolder(path)) return;
      add({ path, problem: "the folder holds no C, assembly, `.fence` or `.litmus` file" });
    } else if (isList && !(stats && SOURCE_NAME.test(path))) {
      addList(path);
    } else {
      add({ path });
    }
  }

  for (const path of new Set(paths)) {
    if (path === "-") inputs.set(path, readStandardInput(stdinName));
    else addPath(path);
  }
  return [...inputs.values()];
}

function readStandardInput(name: string | undefined): Input {
  const content = readContent(STANDARD_INPUT);
  if ("problem" in content) return { path: standardInputName("", name), problem: content.problem };
  return { path: standardInputName(content.text, name), text: content.text };
}
