import { existsSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { findOnPath, heading, node, root, run, SetupError, statusOf } from "./run.mjs";

export const editorTools = path.join(root, "test", "editor");
export const codeServer = path.join(editorTools, "node_modules", "code-server");
const packager = path.join(root, "scripts", "packager");

const readJson = (...parts) => JSON.parse(readFileSync(path.join(...parts), "utf8"));

export const manifest = readJson(root, "package.json");

function isInstalled(folder) {
  // npm writes this record last, so an interrupted install leaves none.
  const record = path.join(folder, "node_modules", ".package-lock.json");
  if (!existsSync(record)) return false;
  const installed = readJson(record).packages;
  return Object.entries(readJson(folder, "package-lock.json").packages).every(
    ([name, wanted]) => !name || wanted.optional || installed[name]?.version === wanted.version,
  );
}

function install(folder, what) {
  if (isInstalled(folder)) return;
  heading(`Installing ${what}`);
  const npm = findOnPath("npm");
  if (!npm) throw new SetupError("Cannot find npm on the PATH.");
  const command = existsSync(path.join(folder, "node_modules")) ? ["install", "--no-save"] : ["ci"];
  run(npm, [...command, "--prefix", folder, "--include=dev", "--ignore-scripts"], { cwd: folder });
}

/** Does nothing unless this is root on a system that has apt, as in most containers. */
export function installWithApt(...packages) {
  if (process.getuid?.() !== 0 || !findOnPath("apt-get")) return;
  const options = { env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } };
  statusOf("apt-get", ["update", "-qq"], options);
  // A machine that has just started may be installing its updates, which this waits for.
  const flags = ["-qq", "--no-install-recommends", "-o", "DPkg::Lock::Timeout=300"];
  statusOf("apt-get", ["install", ...flags, ...packages], options);
}

function requireNode() {
  const [major, minor] = process.versions.node.split(".").map(Number);
  if (major > 20 || (major === 20 && minor >= 19)) return;
  throw new SetupError(
    `Fenceline needs Node ${manifest.engines.node}; this is ${process.version}.`,
  );
}

export function installAndBuild() {
  requireNode();
  install(root, "the build tools");
  node(["scripts/build.mjs"]);
}

export function installEditor() {
  install(editorTools, "code-server, a VS Code that runs in a browser (250 MB, once)");
  // VS Code's own dependencies are listed beside code-server, so that nothing has to be compiled.
  const link = path.join(codeServer, "lib", "vscode", "node_modules");
  if (!existsSync(link)) symlinkSync("../../..", link, "junction");
}

/** Packages what is in dist/, and gives the path of the .vsix. */
export function packageExtension(folder = root) {
  install(packager, "the extension packager");
  const vsix = path.join(folder, `${manifest.name}-${manifest.version}.vsix`);
  node(
    [
      path.join(packager, "node_modules", "@vscode", "vsce", "vsce"),
      "package",
      "--no-dependencies",
      "--allow-missing-repository",
      "--no-rewrite-relative-links",
      "--skip-license",
      "--readme-path=client/README.md",
      "--out",
      vsix,
    ],
    { stdio: ["ignore", "ignore", "inherit"] },
  );
  return vsix;
}
