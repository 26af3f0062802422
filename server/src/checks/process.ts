// What a reader must know of a `main` that maps a file, in order to trust the verdict.
import type { Leaf } from "../explore/leaf";
import type { Program } from "../program/program";
import { instructionsOf } from "../program/rewrite";
import { Refusal } from "../source/diagnostic";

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
    const rule = "only a failed `assert` or an `abort` counts as a fault";
    return [...notes, `the restarted \`main\` can exit with status ${this.status}, but ${rule}`];
  }
}
