// Mapped files: memory that no thread owns, and that every run finds again by its path.
import { constant, type InstructionOf } from "../program/instruction";
import type { Shape } from "../program/shape";
import type { IntType } from "../program/value";
import { prepare, readFrom, recordRead, type Prepared } from "./accesses";
import { LIMITS } from "./limits";
import { unsupported } from "./machine";
import type { Context, Operation } from "./operation";
import { CLEAN, mix } from "./taint";

const CHAR: IntType = { bytes: 1, signed: false };
const ENTRY: Shape = { kind: "scalar", bytes: 8, signed: true };

// A file is the same block whichever call reaches it, so these stand for the sites.
const FILE_ENTRIES = {};
const FILE_CONTENTS = {};

/** `./pool` and `pool` are one file. Links and `..` are not followed. */
function normalised(path: string): string {
  return path.replace(/\/+/g, "/").replace(/(?<=^|\/)(\.\/)+/g, "");
}

/** What messages call the file's bytes: `log` for `/mnt/pmem/log.dat`. */
function shortName(path: string): string {
  return /([A-Za-z_][\w-]*)[^/]*$/.exec(path)?.[1] ?? "file";
}

const NO_FILE = -1;

export function* findFile(context: Context, instruction: InstructionOf<"findFile">): Operation {
  const { runner, machine } = context;
  const start = Number(machine.frame.read(instruction.path));
  const reads: Prepared[] = [];
  const characters: number[] = [];
  let taint = machine.frame.taint(instruction.path);
  do {
    const address = constant(start + reads.length);
    const prepared = prepare(context, { address, type: CHAR, order: "plain" }, "read");
    const loaded = yield* readFrom(context, prepared, {});
    reads.push(prepared);
    characters.push(Number(loaded.value));
    taint = mix(taint, loaded.taint);
  } while (characters.at(-1) !== 0);
  for (const read of reads) recordRead(context, read);
  const path = normalised(new TextDecoder().decode(Uint8Array.from(characters.slice(0, -1))));
  const existing = runner.program.files?.find((file) => normalised(file.path) === path);
  const entry = runner.memory.allocate(
    {
      kind: "file entry",
      name: `size of ${shortName(path)}`,
      path,
      span: instruction.span,
      site: runner.memory.sites.of(FILE_ENTRIES, 0),
      bytes: ENTRY.bytes,
      shape: ENTRY,
      initial: new Uint8Array(BigInt64Array.of(BigInt(existing?.bytes ?? NO_FILE)).buffer),
    },
    `entry ${path}`,
  );
  machine.branchOn(taint);
  machine.frame.set(instruction.to, entry.address, CLEAN);
}

/** A struct lies at the start of the file; anything else is the element of an array. */
function layoutOf(shape: Shape | undefined, bytes: number): Shape | undefined {
  if (shape?.kind !== "record") return shape;
  const fields = shape.fields.map((field) =>
    field.shape.kind === "array" && field === shape.fields.at(-1)
      ? { ...field, shape: { ...field.shape, bytes: bytes - field.offset } }
      : field,
  );
  return { kind: "record", bytes, fields };
}

export function mapFile({ runner, machine }: Context, instruction: InstructionOf<"mapFile">): void {
  const { frame } = machine;
  const path = runner.memory.blockNear(frame.read(instruction.entry))?.path;
  const bytes = Number(frame.read(instruction.bytes));
  if (path === undefined) throw unsupported("this is not the descriptor of an open file");
  if (!(bytes >= 0 && bytes <= LIMITS.blockBytes)) {
    throw unsupported(`a file of ${bytes} bytes is past the limit of 1 GiB`);
  }
  const contents = runner.memory.allocate(
    {
      kind: "file",
      name: shortName(path),
      span: instruction.span,
      site: runner.memory.sites.of(FILE_CONTENTS, 0),
      bytes,
      shape: layoutOf(instruction.shape, bytes),
      initial: new Uint8Array(),
    },
    `contents ${path}`,
  );
  runner.memory.hasMappedFile = true;
  machine.branchOn(mix(frame.taint(instruction.entry), frame.taint(instruction.bytes)));
  frame.set(instruction.to, contents.address);
}

/**
 * How much of a range a flush must visit. The lines of a large block that no execution touches
 * can be left out; should one turn out to be touched, the search starts again.
 */
export function bytesInUse(
  { runner, machine }: Context,
  instruction: InstructionOf<"bytesInUse">,
): void {
  const { frame } = machine;
  const address = frame.read(instruction.address);
  let bytes = frame.read(instruction.bytes);
  const block = runner.memory.blockNear(address);
  const offset = Number(address) - (block?.address ?? 0);
  const end = offset + Number(bytes);
  if (block && end <= block.bytes && end > block.site.reach) {
    block.site.isReachTrusted = true;
    bytes = Math.max(block.site.reach - offset, 0);
  }
  frame.set(instruction.to, bytes, frame.taint(instruction.bytes));
}
