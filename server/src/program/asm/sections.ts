import { Refusal } from "../../source/diagnostic";
import type { Directive, Statement } from "../../syntax/asm/statement";

export interface Section {
  /** Sections that a linker would merge have one name: `.data.x` is `.data`. */
  name: string;
  kind: "code" | "data" | "constant" | "thread" | "ignored";
}

const KINDS: [RegExp, Section["kind"]][] = [
  [/^\.(debug|note|comment|eh_frame|gcc_except_table|llvm|gnu|stab|riscv|ARM)/, "ignored"],
  [/^\.text/, "code"],
  [/^\.(s?rodata|rdata|data\.rel\.ro)/, "constant"],
  [/^\.t(?=data|bss)/, "thread"],
  [/^\.(s?data|s?bss)/, "data"],
];

function sectionNamed(name: string, flags: string, directive: Directive): Section {
  if (/^\.((pre)?init_array|ctors)/.test(name)) {
    throw new Refusal("unsupported", `constructors (\`${name}\`) are not run`, directive.span);
  }
  for (const [pattern, kind] of KINDS) {
    const match = pattern.exec(name);
    if (match) return { name: kind === "code" ? name : match[0], kind };
  }
  return flags.includes("x") ? { name, kind: "code" } : { name: "other", kind: "data" };
}

/** The section of each statement. A directive that changes the section has none. */
export function sectionsOf(statements: readonly Statement[]): (Section | undefined)[] {
  let current: Section = { name: ".text", kind: "code" };
  let previous = current;
  const pushed: Section[] = [];
  return statements.map((statement) => {
    if (statement.kind !== "directive") return current;
    const { name, args } = statement;
    let next: Section;
    if (name === ".subsection" || (/^\.(text|data|bss|rodata)$/.test(name) && args.length > 0)) {
      throw new Refusal("unsupported", "subsections are not supported", statement.span);
    } else if (/^\.(text|data|bss|rodata)$/.test(name)) next = sectionNamed(name, "", statement);
    else if (name === ".section" || name === ".pushsection") {
      const [title = "", flags = ""] = args.map((arg) =>
        arg.map(({ text }) => text.replaceAll('"', "")).join(""),
      );
      next = sectionNamed(title, flags, statement);
      if (name === ".pushsection") pushed.push(current);
    } else if (name === ".popsection") next = pushed.pop() ?? current;
    else if (name === ".previous") next = previous;
    else return current;
    [previous, current] = [current, next];
    return undefined;
  });
}
