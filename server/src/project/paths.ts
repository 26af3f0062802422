// Paths as text, since this stage cannot ask the system. Windows paths come out with `/`.

const ROOT = /^(?:[A-Za-z]:[\\/]|[\\/]{2}[^\\/]+[\\/][^\\/]+[\\/]?|[\\/])/;

const rootOf = (path: string): string => ROOT.exec(path)?.[0] ?? "";

export const isAbsolute = (path: string): boolean => ROOT.test(path);

export const isWindowsPath = (path: string): boolean => /^([A-Za-z]:|\\\\)/.test(path);

/** `path` from `folder`, with no `.`, and `..` only at its start. The working folder is "". */
export function resolve(folder: string, path: string): string {
  const whole = isAbsolute(path) || folder === "" ? path : `${folder.replace(/\/$/, "")}/${path}`;
  const root = rootOf(whole);
  const parts: string[] = [];
  for (const part of whole.slice(root.length).split(/[\\/]/)) {
    if (part === "" || part === ".") continue;
    if (part !== "..") parts.push(part);
    else if (parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (root === "") parts.push(part);
  }
  // Editors and build tools disagree on the case of a drive's letter.
  const start = root.replaceAll("\\", "/").replace(/^\w:/, (drive) => drive.toLowerCase());
  return start.replace(/(?<=[^/])$/, "/") + parts.join("/");
}

// The rest take paths as `resolve` gives them.

export function folderOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf("/"), rootOf(path).length));
}

export const nameOf = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

export const partsOf = (path: string): string[] =>
  path === "" ? [] : path.replace(/\/$/, "").split("/");

/** The folders that hold a file, nearest first, as far as its path names them. */
export function ancestorsOf(path: string): string[] {
  const folders = [folderOf(path)];
  for (let last = folders[0]; last !== rootOf(last) && nameOf(last) !== "..";) {
    folders.push((last = folderOf(last)));
  }
  return folders;
}

export function sharedDepth(a: readonly string[], b: readonly string[]): number {
  let depth = 0;
  while (depth < a.length && a[depth] === b[depth]) depth++;
  return depth;
}

export function relative(folder: string, path: string): string {
  if (rootOf(folder) !== rootOf(path)) return path;
  const [from, to] = [partsOf(folder), partsOf(path)];
  const depth = sharedDepth(from, to);
  return [...from.slice(depth).fill(".."), ...to.slice(depth)].join("/");
}

/** Whether the pattern names the path, or a folder above it. `*` and `?` stop at `/`; `**` does not. */
export function matchesGlob(pattern: string, path: string): boolean {
  const fitsName = (glob: string, name: string): boolean =>
    fits([...glob], [...name], "*", (wanted, given) => wanted === "?" || wanted === given);
  return fits([...partsOf(resolve("", pattern)), "**"], partsOf(path), "**", fitsName);
}

/** Goes back only to the latest `star`, so no pattern takes exponential time. */
function fits(
  pattern: readonly string[],
  items: readonly string[],
  star: string,
  isMatch: (wanted: string, given: string) => boolean,
): boolean {
  let [at, next] = [0, 0];
  let retry: { at: number; next: number } | undefined;
  while (next < items.length) {
    if (pattern[at] === star) retry = { at: ++at, next };
    else if (at < pattern.length && isMatch(pattern[at], items[next]))
      [at, next] = [at + 1, next + 1];
    else if (retry) [at, next] = [retry.at, ++retry.next];
    else return false;
  }
  return pattern.slice(at).every((rest) => rest === star);
}
