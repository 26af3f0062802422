// What a reader must know of how `main` ran and ended, in order to trust the verdict.
import type { Leaf } from "../explore/leaf";
import type { Program } from "../program/program";
import { instructionsOf } from "../program/rewrite";
import { Refusal } from "../source/diagnostic";

const RULE = "only a failed `assert` or an `abort` counts as a fault";

/** A test that fails by its status, or stops at its usage message, must not pass in silence. */
export class StatusWatch {
  /** Among the program's threads. */
  private readonly main: number;
  private hasFailed = false;

  constructor(private readonly program: Program) {
    this.main = program.unit ? program.threads.findIndex(({ name }) => name === "main") : -1;
  }

  /** For an execution that has finished. */
  see({ graph }: Leaf): void {
    if (this.main < 0 || this.hasFailed) return;
    for (const { identity, events, cursor } of graph.schedule) {
      if (identity.declared !== this.main) continue;
      this.hasFailed = (Number(events[cursor - 1]?.value) & 0xff) !== 0;
      return;
    }
  }

  get notes(): string[] {
    if (!this.hasFailed) return [];
    const { unit, arguments: words } = this.program;
    const main = unit?.functions.find(({ name }) => name === "main");
    const lacksArguments = !words && !!main?.type.parameters.length;
    const help = lacksArguments ? "; if it needs arguments, add `//@ arguments: WORD ...`" : "";
    return [`\`main\` can exit with a status other than 0, but ${RULE}${help}`];
  }
}

export class ProcessWatch {
  private hasMappedFile = false;
  /** One with which the restarted `main` can exit, other than 0. */
  private status: number | undefined;

  see({ runner, graph, crashes, isFinished }: Leaf): void {
    this.hasMappedFile ||= runner.memory.hasMappedFile;
    if (crashes === 0 || !isFinished || !runner.program.restarts) return;
    const { events, cursor } = graph.schedule[0];
    this.status ??= Number(events[cursor - 1]?.value) & 0xff || undefined;
  }

  /** Gives the notes. A search that `isClean` only because nothing was mapped is refused. */
  conclude(program: Program, isClean: boolean): string[] {
    const main = program.threads.find(({ name }) => name === "main");
    const maps = (): boolean => instructionsOf(program).some(({ op }) => op === "mapFile");
    if (main && isClean && !this.hasMappedFile && maps()) {
      const message =
        "`main` always ends before it maps its file, so there is nothing to check; " +
        "give it `//@ arguments: WORD ...`, or an `//@ existing file PATH BYTES`";
      throw new Refusal("unsupported", message, main.span);
    }
    if (!program.restarts) return [];
    const words = program.arguments?.join(" ");
    const given = words ? `, with the arguments \`${words}\` each time` : "";
    const notes = [`\`main\` is run again after each crash, as a new process${given}`];
    if (this.status === undefined) return notes;
    return [...notes, `the restarted \`main\` can exit with status ${this.status}, but ${RULE}`];
  }
}
