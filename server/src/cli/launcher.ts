#!/usr/bin/env node
import { loadCommand } from "./code-cache";

const { command, saveCache } = loadCommand();
// Set by the build, for its warm-up runs.
if (process.env.FENCELINE_SAVE_CACHE) process.on("exit", saveCache);
void command.main(process.argv.slice(2));
