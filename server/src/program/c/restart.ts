import { unsupported } from "../../syntax/c/problems";
import type { TranslationUnit } from "../../syntax/c/unit";
import type { Claim, Program } from "../program";
import type { Module } from "./module";

/** Why a claim has no meaning once the threads run again, if it has none. */
function objectionTo(claim: Claim): string | undefined {
  if ("isOnObjects" in claim) return "a call that is made again may be the same call or a new one";
  if (claim.kind !== "persists in order") return undefined;
  return "it compares what recovery reads, and a rerun reads what its schedule leads it to";
}

export function setUpRestart(program: Program, unit: TranslationUnit, module: Module): void {
  const restart = unit.annotations.find(({ kind }) => kind === "restart");
  if (!restart) return;
  for (const claim of program.claims) {
    const objection = objectionTo(claim);
    if (!objection) continue;
    const message = `\`${claim.kind}\` cannot be checked with \`restart\`, since ${objection}`;
    throw unsupported(`${message}; use \`always\` or \`after crash\``, claim.span);
  }
  program.rerunsThreads = true;
  const nothing = { name: "restart", span: restart.span, parameterCount: 0, registerCount: 0 };
  program.recovery ??= module.add({ ...nothing, code: [] });
}
