// Writes the recovery: a traversal from the globals that restores each cached replica.
import { innermost, type RecordInfo, type Type } from "../../../syntax/c/types";
import type { TranslationUnit } from "../../../syntax/c/unit";
import { recordName } from "../declarations";
import type { Flow } from "../flow";
import type { Holder } from "../holders";

const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

export class RecoveryWriter {
  /** The function that visits each kind of block. */
  private readonly visitors = new Map<RecordInfo, string>();

  constructor(
    private readonly unit: TranslationUnit,
    private readonly cells: ReadonlySet<Holder>,
    private readonly flow: Flow,
  ) {}

  lines(): string[] {
    const { globals, scope } = this.unit;
    const roots = globals.filter((global) => scope.lookup(global.name) === global);
    const body = roots.flatMap((root) => this.visit(root.name, root.type, root));
    const signatures: string[] = [];
    const definitions: string[] = [];
    // Writing one visitor may add another.
    for (const [record, name] of this.visitors) {
      const signature = `static void ${name}(${recordName(this.unit, record)} *block)`;
      const steps = ["if (!block) return;", ...this.visitFields("block->", record, 0)];
      signatures.push(`${signature};`);
      definitions.push(`${signature} {`, ...indented(steps), "}", "");
    }
    return [
      ...(signatures.length > 1 ? [...signatures, ""] : []),
      ...definitions,
      "//@ recovery",
      `void ${this.unused("recover")}(void) {`,
      ...indented(body),
      "}",
    ];
  }

  private unused(wanted: string): string {
    const isTaken = this.unit.scope.lookup(wanted) ?? [...this.visitors.values()].includes(wanted);
    return isTaken ? this.unused(`${wanted}_`) : wanted;
  }

  private leadsToCell(record: RecordInfo | undefined, seen = new Set<RecordInfo>()): boolean {
    if (!record?.layout || seen.has(record)) return false;
    seen.add(record);
    return record.layout.fields.some((field) => {
      const type = innermost(field.type);
      const next = type.kind === "record" ? type.record : this.flow.pointee(field);
      return this.cells.has(field) || this.leadsToCell(next, seen);
    });
  }

  private visitorOf(record: RecordInfo): string {
    const noun = recordName(this.unit, record).replace(/^\w+ /, "");
    if (!this.visitors.has(record)) this.visitors.set(record, this.unused(`recover_${noun}`));
    return this.visitors.get(record)!;
  }

  private visitFields(prefix: string, { layout }: RecordInfo, depth: number): string[] {
    return (layout?.fields ?? []).flatMap((field) =>
      field.name === "" && field.type.kind === "record"
        ? this.visitFields(prefix, field.type.record, depth)
        : this.visit(prefix + field.name, field.type, field, depth),
    );
  }

  private visit(place: string, type: Type, holder: Holder, depth = 0): string[] {
    if (type.kind === "record") return this.visitFields(`${place}.`, type.record, depth);
    if (type.kind === "array") {
      const i = this.unused(depth === 0 ? "i" : `i${depth}`);
      const steps = this.visit(`${place}[${i}]`, type.element, holder, depth + 1);
      const loop = `for (size_t ${i} = 0; ${i} < sizeof ${place} / sizeof ${place}[0]; ${i}++) {`;
      return steps.length > 0 ? [loop, ...indented(steps), "}"] : [];
    }
    const pointee = this.flow.pointee(holder);
    const visitor = pointee && this.leadsToCell(pointee) ? this.visitorOf(pointee) : undefined;
    if (!this.cells.has(holder)) return visitor ? [`${visitor}(mirror_untag(${place}));`] : [];
    const restore = `patomic_recover(&${place})`;
    if (!visitor) return [`${restore};`];
    return [`if (${restore}) ${visitor}(mirror_untag(patomic_load(&${place})));`];
  }
}
