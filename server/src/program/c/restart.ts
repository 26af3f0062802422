import { unsupported } from "../../syntax/c/problems";
import type { TranslationUnit } from "../../syntax/c/unit";
import type { Program } from "../program";
import type { Module } from "./module";

/** The claims that are judged when the threads end, and so at the end of a rerun too. */
const ON_OUTCOMES = ["allowed", "forbidden", "always"];

export function setUpRestart(program: Program, unit: TranslationUnit, module: Module): void {
  const restart = unit.annotations.find(({ kind }) => kind === "restart");
  if (!restart) return;
  const other = program.claims.find(({ kind }) => !ON_OUTCOMES.includes(kind));
  if (other) {
    const message = `\`${other.kind}\` cannot be checked with \`restart\`; use \`always\` or an assertion`;
    throw unsupported(message, other.span);
  }
  program.rerunsThreads = true;
  const nothing = { name: "restart", span: restart.span, parameterCount: 0, registerCount: 0 };
  program.recovery ??= module.add({ ...nothing, code: [] });
}
