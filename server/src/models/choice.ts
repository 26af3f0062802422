import { Tag, type Instruction } from "../program/instruction";
import { isCrashClaimKind } from "../program/objects/library";
import type { Architecture, Program } from "../program/program";
import { instructionsOf } from "../program/rewrite";
import { Refusal } from "../source/diagnostic";
import { SourceFile, type ReadFile, type Span } from "../source/source-file";
import { didYouMean } from "../source/suggest";
import { builtInModel, MODEL_NAMES } from "./built-in";
import { loadCatModel, type CatModel } from "./cat";
import { architectureOf, isNonTemporal, isRdma } from "./mappings";
import type { Model } from "./model";
import { userModel } from "./user-model";

const BY_ARCHITECTURE: Record<Architecture, string> = {
  x86: "tso",
  aarch64: "armv8",
  riscv: "riscv",
};

function readsClock(instruction: Instruction): boolean {
  return instruction.op === "update" && instruction.tags === Tag.Clock;
}

function architectureOfInstruction(instruction: Instruction): Architecture | undefined {
  if ("architecture" in instruction && instruction.architecture) return instruction.architecture;
  if (instruction.op === "xbegin" || instruction.op === "wbinvd" || readsClock(instruction))
    return "x86";
  if (instruction.op === "fence") return architectureOf(instruction.kind);
  return instruction.op === "flush" && instruction.kind === "dc.cvap" ? "aarch64" : undefined;
}

export function speaksOfCrashes({ recovery, claims }: Program): boolean {
  const isAboutCrashes = (kind: string): boolean =>
    kind === "after crash" || kind === "persists in order" || isCrashClaimKind(kind);
  return recovery !== undefined || claims.some(({ kind }) => isAboutCrashes(kind));
}

/** The model of a file that names none. docs/models.md has the table. */
export function defaultModelName(program: Program): string {
  const code = instructionsOf(program);
  const streams = code.some((i) => isNonTemporal(i) && !("ofCopy" in i));
  const isExtended = streams || program.globals.some((g) => g.memoryType);
  const architecture = program.architecture ?? code.map(architectureOfInstruction).find(Boolean);
  const volatileModel = architecture ? BY_ARCHITECTURE[architecture] : "rc11";
  if (program.language === "litmus") return isExtended ? "ex86" : volatileModel;
  if (code.some(isRdma)) return "rdma-tso";
  if (isExtended) return "pex86";
  const flushes = code.some(
    (i) => i.op === "flush" || i.op === "wbinvd" || (i.op === "fence" && i.kind === "drain"),
  );
  if (!flushes && !speaksOfCrashes(program)) return volatileModel;
  if (program.architecture === "riscv") return volatileModel;
  return architecture === "aarch64" ? "parmv8" : "px86";
}

/** Finds models by name or path, and compiles each text of a `.cat` file once. */
export class ModelLibrary {
  private readonly compiled = new Map<
    string,
    { statement: CatModel; texts: Map<string, string> }
  >();

  constructor(private readonly readFile: ReadFile) {}

  /** The models to check a program under. `names` override its own. */
  choose(program: Program, names?: readonly string[]): Model[] {
    const top = program.source.span(0, 0);
    const asked = names?.length
      ? names.map((name) => ({ name, path: name, span: top }))
      : program.models.map((m) => ({ ...m, path: beside(program.source.path, m.name) }));
    if (asked.length === 0) asked.push({ name: defaultModelName(program), path: "", span: top });
    return asked.map(({ name, path, span }) => {
      const model = name.toLowerCase().endsWith(".cat")
        ? userModel(name, this.load(path, span), program.architecture)
        : findBuiltIn(name, span);
      requireFit(program, model, span);
      // Reading the clock drains no store buffer, so its reads-from must not count as happens-before.
      const hasClock = model.architecture === "x86" && instructionsOf(program).some(readsClock);
      return hasClock ? { ...model, synchronisation: "none" } : model;
    });
  }

  private load(path: string, span: Span): CatModel {
    const known = this.compiled.get(path);
    const isCurrent = ([file, text]: [string, string]): boolean => this.readFile(file) === text;
    if (known && [...known.texts].every(isCurrent)) return known.statement;
    const texts = new Map<string, string>();
    const read: ReadFile = (file) => {
      const text = this.readFile(file);
      if (text !== undefined) texts.set(file, text);
      return text;
    };
    const text = read(path);
    if (text === undefined) throw new Refusal("syntax", `cannot read the model \`${path}\``, span);
    const statement = loadCatModel(new SourceFile(path, text), read);
    this.compiled.set(path, { statement, texts });
    return statement;
  }
}

export function beside(file: string, path: string): string {
  if (/^([\\/]|[A-Za-z]:[\\/])/.test(path)) return path;
  return file.replace(/[^\\/]*$/, "") + path.replace(/^\.[\\/]/, "");
}

function findBuiltIn(name: string, span: Span): Model {
  const model = builtInModel(name.toLowerCase());
  if (model) return model;
  const known = `the models are ${MODEL_NAMES.join(", ")}, or a path to a .cat file`;
  const help = didYouMean(name, MODEL_NAMES) || `; ${known}`;
  throw new Refusal("syntax", `unknown model \`${name}\`${help}`, span);
}

function requireFit({ architecture, globals }: Program, model: Model, span: Span): void {
  if (architecture && model.architecture !== architecture && model.name !== "sc") {
    const advice = `use \`${BY_ARCHITECTURE[architecture]}\``;
    const message = `\`${model.name}\` does not model ${architecture} instructions; ${advice}`;
    throw new Refusal("unsupported", message, span);
  }
  const typed = globals.find(({ memoryType }) => memoryType && memoryType !== "wb");
  if (typed && !model.hasMemoryTypes) {
    const what = `\`${typed.name}\` is ${typed.memoryType} memory`;
    const message = `${what}, which \`${model.name}\` does not have; use \`pex86\``;
    throw new Refusal("unsupported", message, typed.span);
  }
}
