import { findOnPath, heading, isExecutable, SetupError, statusOf } from "./run.mjs";
import { installWithApt } from "./setup.mjs";

function installWithHomebrew() {
  if (findOnPath("brew")) statusOf("brew", ["install", "neovim"]);
}

/** The path of a Neovim, which is installed if there is none. */
export function ensureNeovim() {
  const chosen = process.env.NVIM_PATH;
  if (chosen && !isExecutable(chosen)) {
    throw new SetupError(`NVIM_PATH is ${chosen}, which is not a program.`);
  }
  let neovim = chosen || findOnPath("nvim");
  if (!neovim) heading("Installing Neovim, since none was found");
  for (const install of [() => installWithApt("neovim"), installWithHomebrew]) {
    if (neovim) break;
    install();
    neovim = findOnPath("nvim");
  }
  if (neovim) return neovim;
  throw new SetupError("Cannot install Neovim. Install 0.7 or later, or set NVIM_PATH.");
}
