import { Argument, Command, CommanderError, Option } from "commander";
import { version } from "../../../package.json";
import { CONDITIONS } from "../history/conditions";
import { printable } from "../report/escape";
import { Status } from "../report/status";
import type { RefactoringName } from "../service-types";
import { check, outcomes } from "./check";
import { internalError } from "./checker";
import { cost } from "./cost";
import { explain } from "./explain";
import { causeOf } from "./files";
import { fix, type FixOptions } from "./fix";
import type * as History from "./history";
import { merge } from "./merge";
import {
  addCommonOptions,
  colourOption,
  formatOption,
  respell,
  seconds,
  shard,
  wholeNumber,
} from "./options";
import { refactor } from "./refactor";
import { settings } from "./settings";
import { say } from "./single-file";
import { stderr, stdout } from "./terminal";

export { work } from "./batch";
export { help } from "./shared-search";

const EPILOGUE = `
Examples:
  fenceline check log.c                        find what a crash or a reordering can break
  fenceline check --model tso,armv8 ring.c     compare models
  fenceline fix --write log.c                  insert the missing flushes and fences
  fenceline explain --format html log.c > counterexample.html

Exit status of check:
  0 clean, 1 a fault was found, 2 unreadable or unsupported input, 3 the search was cut short`;

export async function main(args: readonly string[]): Promise<void> {
  try {
    await commands().parseAsync(respell(args), { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? Status.Clean : Status.Refused;
      return;
    }
    process.exitCode = Status.Refused;
    const isWrite = (error as NodeJS.ErrnoException | undefined)?.syscall === "write";
    say(`error: ${isWrite ? `cannot write the output: ${causeOf(error)}` : internalError(error)}`);
  }
}

function commands(): Command {
  const program = new Command("fenceline")
    .description("Finds the missing flush, fence or poll in concurrent code, and mends it.")
    .version(version)
    .addHelpText("after", EPILOGUE)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: (text, write) => write(text.split("\n").map(printable).join("\n")),
    });

  const batchCommand = (name: string, description: string): Command =>
    addCommonOptions(program.command(name))
      .description(description)
      .argument("<path...>", "files, folders, @lists of files, or - for standard input")
      .addOption(formatOption("text", "json", "sarif"))
      .option("-j, --jobs <n>", "use at most n cores (default: all)", wholeNumber)
      .option("--shard <i/n>", "do the i-th of n parts of the work; see `merge`", shard)
      .option("--hints", "also look for redundant flushes and fences");
  const fileCommand = (name: string, description: string): Command =>
    addCommonOptions(program.command(name))
      .description(description)
      .argument("<file>", "a file, or - for standard input");

  batchCommand("check", "check files or folders").action(exitWith(check));
  batchCommand("outcomes", "list the allowed outcomes, as herd7 does").action(exitWith(outcomes));
  fileCommand("fix", "print the repaired source")
    .option("--write", "save it instead")
    .option("--tighten", "remove the flushes, fences and ordering that the claims do not need")
    .action(exitWith(fix));
  addCommonOptions(program.command("refactor"))
    .description("print the source rewritten, once the result checks clean")
    .addArgument(
      new Argument(
        "<name>",
        "mirror: make a lock-free object durable; nbtc: make it transactional",
      ).choices(["mirror", "nbtc"]),
    )
    .argument("<file>", "a file, or - for standard input")
    .option("--write", "save it instead")
    .action(async (name: RefactoringName, file: string, options: FixOptions) => {
      process.exitCode = await refactor(name, file, options);
    });
  fileCommand("explain", "draw the counterexample")
    .addOption(formatOption("text", "svg", "html", "dot"))
    .option("--line <n>", "the finding or claim on this line (default: the first)", wholeNumber)
    .option("--all", "show every event, not just those that matter")
    .action(exitWith(explain));
  fileCommand("cost", "count each function's CASes, flushes and fences")
    .addOption(formatOption("text", "json"))
    .action(exitWith(cost));
  fileCommand("settings", "print the settings that a file is checked with").action(
    exitWith(settings),
  );
  program
    .command("merge")
    .description("join the JSON of all the shards into the verdict")
    .argument("<json...>", "what each `check --shard I/N --format json` printed")
    .addOption(formatOption("text", "json", "sarif"))
    .addOption(colourOption())
    .action(exitWith(merge));
  program
    .command("history")
    .description("check a recorded history of multi-word CAS, or one of Jepsen's")
    .argument("<file...>", "JSON Lines, EDN or a Jepsen log; - for standard input")
    .addOption(
      new Option("--condition <condition>", "when an operation cut by a crash may take effect")
        .choices(CONDITIONS)
        .default(CONDITIONS[0]),
    )
    .addOption(formatOption("text", "json", "svg", "html"))
    .option("--timeout <seconds>", "give up the general search after this long", seconds)
    .addOption(colourOption())
    .action(exitWith(history));
  program
    .command("lsp")
    .description("run the language server")
    .option("--stdio", "talk over standard input and output (the default)")
    .option("--clientProcessId <pid>", "end when this process does")
    .action(serveLanguage);
  return program;
}

function exitWith<Operand, Options>(
  command: (operand: Operand, options: Options) => Promise<Status>,
): (operand: Operand, options: Options) => Promise<void> {
  return async (operand, options) => {
    process.exitCode = await command(operand, options);
  };
}

function loadBundle(name: string): unknown {
  return process.getBuiltinModule("node:module").createRequire(__filename)(`./${name}.js`);
}

function history(files: string[], options: History.HistoryCommandOptions): Promise<Status> {
  return (loadBundle("history") as typeof History).history(files, options);
}

/** The server is a bundle of its own, which starts on being loaded and reads `process.argv`. */
function serveLanguage({ stdio }: { stdio?: boolean }): void {
  if (!stdio) process.argv.push("--stdio");
  loadBundle("server");
}
