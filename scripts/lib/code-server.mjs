import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { node, SetupError } from "./run.mjs";
import { codeServer } from "./setup.mjs";

const QUIET_SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.enableExperiments": false,
  "workbench.tips.enabled": false,
  "telemetry.telemetryLevel": "off",
  "files.autoSave": "off",
  "extensions.ignoreRecommendations": true,
  "extensions.autoUpdate": false,
  "extensions.autoCheckUpdates": false,
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
};

function addressOf(server) {
  return new Promise((resolve, reject) => {
    let output = "";
    const read = (chunk) => {
      output = (output + chunk).slice(-4000);
      const address = /listening on (http:\S+)\s/.exec(output)?.[1];
      if (address) resolve(new URL(address));
    };
    server.stdout.on("data", read);
    server.stderr.on("data", read);
    server.once("exit", () => reject(new SetupError(`code-server did not start:\n${output}`)));
  });
}

/**
 * Starts VS Code on a free loopback port, with all of its state under the folder `home`. Unless
 * `isTrusted`, folders open in Restricted Mode.
 */
export async function startCodeServer({ home, vsix, settings = {}, isTrusted = true }) {
  const user = path.join(home, "data", "User");
  mkdirSync(user, { recursive: true });
  writeFileSync(
    path.join(user, "settings.json"),
    JSON.stringify({ ...QUIET_SETTINGS, ...settings }),
  );

  // In VS Code's own terminal, these variables would send the command to that VS Code instead.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(VSCODE_|PORT$)/.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    EXTENSIONS_GALLERY: "{}",
    XDG_CONFIG_HOME: home,
    XDG_DATA_HOME: home,
    XDG_CACHE_HOME: home,
  };
  const command = [
    path.join(codeServer, "out", "node", "entry.js"),
    `--user-data-dir=${path.join(home, "data")}`,
    `--extensions-dir=${path.join(home, "extensions")}`,
    "--disable-telemetry",
    "--disable-update-check",
  ];
  if (vsix) node([...command, "--install-extension", vsix], { env, stdio: "ignore" });

  const serve = [
    "--auth=none",
    "--bind-addr=127.0.0.1:0",
    ...(isTrusted ? ["--disable-workspace-trust"] : []),
    "--disable-getting-started-override",
    "--disable-proxy",
  ];
  // A process group of its own lets one signal end the extension hosts too.
  const server = spawn(process.execPath, [...command, ...serve], { env, detached: true });
  const exited = once(server, "exit");
  const kill = () => {
    if (server.exitCode === null && server.signalCode === null)
      process.kill(-server.pid, "SIGKILL");
  };
  process.once("exit", kill);
  const address = await addressOf(server);

  return {
    /** The address that opens `folder`. Each entry of `paths` is a start-up option of VS Code. */
    url(folder, paths = {}) {
      const payload = Object.entries(paths).map(([option, file]) => [
        option,
        `vscode-remote://${address.host}${encodeURI(file)}`,
      ]);
      const query = `folder=${encodeURIComponent(folder)}`;
      if (payload.length === 0) return `${address}?${query}`;
      return `${address}?${query}&payload=${encodeURIComponent(JSON.stringify(payload))}`;
    },
    async stop() {
      kill();
      await exited;
    },
  };
}
