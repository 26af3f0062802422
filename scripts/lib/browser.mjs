import { createRequire } from "node:module";
import path from "node:path";
import { findOnPath, heading, isExecutable, SetupError, statusOf } from "./run.mjs";
import { editorTools, installWithApt } from "./setup.mjs";

const PROGRAMS = [
  "chromium",
  "google-chrome",
  "google-chrome-stable",
  "chromium-browser",
  "chrome",
];
const APPLICATIONS = [
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
];

const playwright = path.join(editorTools, "node_modules", "playwright-core");

function findBrowser() {
  const downloaded = () => createRequire(import.meta.url)(playwright).chromium.executablePath();
  return (
    PROGRAMS.map(findOnPath).find(Boolean) ?? [...APPLICATIONS, downloaded()].find(isExecutable)
  );
}

function installWithPlaywright() {
  statusOf(process.execPath, [path.join(playwright, "cli.js"), "install", "chromium"]);
}

/** The path of a Chrome or Chromium, which is installed if there is none. */
export function ensureBrowser() {
  const chosen = process.env.CHROME_PATH;
  if (chosen && !isExecutable(chosen)) {
    throw new SetupError(`CHROME_PATH is ${chosen}, which is not a program.`);
  }
  let browser = chosen || findBrowser();
  if (!browser) heading("Installing Chromium, since no Chrome or Chromium was found");
  for (const install of [
    () => installWithApt("chromium", "fonts-dejavu-core"),
    installWithPlaywright,
  ]) {
    if (browser) break;
    install();
    browser = findBrowser();
  }
  if (browser) return browser;
  throw new SetupError("Cannot install Chromium. Install it or Chrome, or set CHROME_PATH.");
}
