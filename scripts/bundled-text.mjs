import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const server = fileURLToPath(new URL("../server", import.meta.url));

function folderText(name) {
  const folder = path.join(server, name);
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name))
    .sort()
    .map((file) => [
      path.relative(folder, file).split(path.sep).join("/"),
      readFileSync(file, "utf8"),
    ]);
  return JSON.stringify(Object.fromEntries(entries));
}

/** The shipped headers and models as compile-time constants, so the core needs no file system. */
export function bundledText() {
  return { BUNDLED_HEADERS: folderText("include"), BUNDLED_MODELS: folderText("models") };
}
