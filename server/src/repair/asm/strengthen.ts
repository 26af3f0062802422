// The acquiring and releasing forms of AArch64 and RISC-V instructions.
import { Tag } from "../../program/instruction";
import { textOf } from "../../source/source-file";
import type { AsmInstruction } from "../../syntax/asm/statement";

/** Gives the mnemonic that acquires and releases as asked, or undefined if there is none. */
type Speller = (acquires: boolean, releases: boolean) => string | undefined;

interface Family {
  tags: number;
  spell: Speller;
}

const tagsOf = (acquire: unknown, release: unknown): number =>
  (acquire ? Tag.Acquire : 0) | (release ? Tag.Release : 0);

/** `ldar` and `stlr` take a general register and a bare base. */
function isPlainAccess({ operands }: AsmInstruction): boolean {
  const [value, memory] = operands;
  if (operands.length !== 2 || value.kind !== "register" || memory.kind !== "memory") return false;
  return (
    value.register.kind !== "vector" && /^\[\s*\w+\s*(,\s*#?0\s*)?\]$/.test(textOf(memory.span))
  );
}

function armFamily(instruction: AsmInstruction): Family | undefined {
  const { mnemonic, operands } = instruction;
  const load = (form: string): Family => ({ tags: 0, spell: (_, l) => (l ? undefined : form) });
  const store = (form: string): Family => ({ tags: 0, spell: (a) => (a ? undefined : form) });
  const [, kind, size] = /^(ld|st)(?:u?r|apr)([bh]?)$/.exec(mnemonic) ?? [];
  if (kind && !isPlainAccess(instruction)) return undefined;
  if (kind) return kind === "ld" ? load(`ldar${size}`) : store(`stlr${size}`);
  if (mnemonic.startsWith("ldx")) return load(mnemonic.replace("ldx", "ldax"));
  if (mnemonic.startsWith("stx")) return store(mnemonic.replace("stx", "stlx"));
  const atomic = /^(swp|casp?|(?:ld|st)(?:add|clr|eor|set|[su]max|[su]min))(a?)(l?)([bh]?)$/;
  const [, stem, acquire, release, width] = atomic.exec(mnemonic) ?? [];
  if (!stem) return undefined;
  const result = operands.at(stem.startsWith("cas") ? 0 : 1);
  const canAcquire = result?.kind === "register" && result.register.kind !== "zero";
  const spell: Speller = (a, l) =>
    a && !canAcquire ? undefined : stem + (a ? "a" : "") + (l ? "l" : "") + width;
  return { tags: tagsOf(acquire, release), spell };
}

function riscvFamily({ mnemonic }: AsmInstruction): Family | undefined {
  const [, stem, acquire, release] =
    /^((?:lr|sc|amo\w+)\.[bhwdq])\.?(aq)?\.?(rl)?$/.exec(mnemonic) ?? [];
  if (!stem) return undefined;
  // The manual asks for neither `lr.rl` nor `sc.aq` alone.
  const spell: Speller = (a, l) =>
    (stem.startsWith("lr") && !a) || (stem.startsWith("sc") && !l)
      ? undefined
      : `${stem}.${a ? "aq" : ""}${l ? "rl" : ""}`;
  return { tags: tagsOf(acquire, release), spell };
}

/** The mnemonic with `tags` added to its own; undefined if it has them, or has no such form. */
export function mnemonicWith(instruction: AsmInstruction, tags: number): string | undefined {
  const { syntax } = instruction;
  if (syntax !== "aarch64" && syntax !== "riscv") return undefined;
  const family = syntax === "aarch64" ? armFamily(instruction) : riscvFamily(instruction);
  if (!family || (family.tags & tags) === tags) return undefined;
  const all = family.tags | tags;
  return family.spell((all & Tag.Acquire) !== 0, (all & Tag.Release) !== 0);
}
