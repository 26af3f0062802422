import { CodeActionKind, CodeActionTriggerKind } from "vscode-languageserver/node";
import type {
  CancellationToken,
  CodeAction,
  CodeActionParams,
  WorkspaceEdit,
} from "vscode-languageserver/node";
import type { DiagnosticReport, FixReport, Range } from "../../report/types";
import type { Analysis } from "../analysis";
import type { Client } from "../client";
import { FIX_ALL_KIND, TIGHTEN_KIND } from "../protocol";
import { knownSubjects, subjectOf } from "../subjects";
import { within } from "../within";
import { command } from "./commands";
import { toDiagnostic } from "./diagnostics";

/** A squiggle appears ahead of its repair. The menu waits this long for the repair. */
const REPAIR_PATIENCE_MS = 10_000;

const sharesLine = (a: Range, b: Range): boolean =>
  a.start.line <= b.end.line && b.start.line <= a.end.line;

const keyOf = (fix: FixReport): string => JSON.stringify(fix.edits);

/** Several findings often share one repair. */
function distinct(fixes: FixReport[]): FixReport[] {
  return [...new Map(fixes.map((fix) => [keyOf(fix), fix])).values()];
}

function touching({ report }: Analysis, range: Range): DiagnosticReport[] {
  return report?.diagnostics.filter((diagnostic) => sharesLine(diagnostic.range, range)) ?? [];
}

export class CodeActions {
  /** The fixes on offer, by token. They go when their analysis does. */
  private readonly offered = new WeakMap<Analysis, Map<string, FixReport>>();
  private readonly tokens = new WeakMap<FixReport, string>();
  private tokenCount = 0;

  constructor(private readonly client: Client) {}

  async provide(
    analysis: Analysis,
    { range, context }: CodeActionParams,
    cancellation: CancellationToken,
  ): Promise<CodeAction[]> {
    const isNamed = (kind: string): boolean =>
      context.only?.some((only) => `${kind}.`.startsWith(`${only}.`)) ?? false;
    const isWanted = (kind: string): boolean => !context.only || isNamed(kind);
    const needsRepair =
      isNamed(FIX_ALL_KIND) ||
      isNamed(TIGHTEN_KIND) ||
      context.diagnostics.some((diagnostic) => diagnostic.source === "fenceline") ||
      touching(analysis, range).length > 0;
    if (needsRepair) await within(REPAIR_PATIENCE_MS, analysis.settled);

    const isDone = analysis.phase === "done";
    const isInvoked = context.triggerKind === CodeActionTriggerKind.Invoked;
    const actions = isWanted(CodeActionKind.QuickFix) ? this.quickFixes(analysis, range) : [];
    if (isDone && isWanted(FIX_ALL_KIND)) {
      actions.push(...(await this.fixAll(analysis, isNamed(FIX_ALL_KIND))));
    }
    if (isDone && isNamed(TIGHTEN_KIND)) actions.push(...(await this.tighten(analysis)));
    if (isWanted(CodeActionKind.Refactor) && (isDone || (isInvoked && !analysis.isBusy))) {
      actions.push(...(await this.refactorings(analysis, range, cancellation)));
    }
    return analysis.isDisposed ? [] : actions;
  }

  /** The edit that a token stands for, unless the document has changed since it was offered. */
  redeem(analysis: Analysis, token: string): { label: string; edit: WorkspaceEdit } | undefined {
    const fix = this.offered.get(analysis)?.get(token);
    return fix && { label: fix.title, edit: this.editOf(analysis, fix) };
  }

  private quickFixes(analysis: Analysis, range: Range): CodeAction[] {
    const here = touching(analysis, range);
    const convert = (d: DiagnosticReport) => toDiagnostic(d, analysis, this.client);
    const fixes = distinct(here.flatMap((diagnostic) => diagnostic.fixes)).map((fix, index) => {
      const mended = here.filter((d) => d.fixes.some((other) => keyOf(other) === keyOf(fix)));
      const action = this.action(analysis, fix, CodeActionKind.QuickFix);
      return { ...action, diagnostics: mended.map(convert), isPreferred: index === 0 };
    });
    if (!this.client.isFenceline) return fixes;
    const subjects = knownSubjects(analysis.report, analysis.isBusy);
    const subject = here.map((diagnostic) => subjectOf(diagnostic, subjects)).find(Boolean);
    if (!subject) return fixes;
    const title = "Show the counterexample";
    const show = command(title, "fenceline.showDrawing", {
      uri: analysis.uri,
      subject: subject.id,
    });
    return [...fixes, { title, kind: CodeActionKind.QuickFix, command: show }];
  }

  /** Several repairs are not simply added up: a search finds and verifies one for the whole file. */
  private async fixAll(analysis: Analysis, maySearch: boolean): Promise<CodeAction[]> {
    const faults = analysis.report?.diagnostics.filter((d) => d.severity !== "hint") ?? [];
    const fixes = distinct(faults.flatMap((fault) => fault.fixes.slice(0, 1)));
    if (fixes.length === 0 || (fixes.length > 1 && !maySearch)) return [];
    const fix = fixes.length === 1 ? fixes[0] : await analysis.ask("fix", { tighten: false });
    const title = "Fix all Fenceline problems";
    return fix ? [{ ...this.action(analysis, fix, FIX_ALL_KIND), title }] : [];
  }

  private async tighten(analysis: Analysis): Promise<CodeAction[]> {
    if (analysis.report?.diagnostics.some((d) => d.severity === "error")) return [];
    const fix = await analysis.ask("fix", { tighten: true });
    return fix ? [this.action(analysis, fix, TIGHTEN_KIND)] : [];
  }

  /** An editor asks at every move of the cursor, and cancels the request before. */
  private async refactorings(
    analysis: Analysis,
    range: Range,
    cancellation: CancellationToken,
  ): Promise<CodeAction[]> {
    const job = analysis.start("refactorings", range);
    cancellation.onCancellationRequested(() => job.cancel());
    const fixes = (await job.output) ?? [];
    return fixes.map((fix) => this.action(analysis, fix, CodeActionKind.Refactor));
  }

  /**
   * VS Code ignores the version on a code action's edit, but honours it on an edit that the server
   * applies. Neovim ignores version 0, and some editors know no versions. So wherever the version
   * cannot be relied on, the action is a command that comes back here.
   */
  private action(analysis: Analysis, fix: FixReport, kind: string): CodeAction {
    const { title } = fix;
    const { isFenceline, appliesEdits, versionedEdits } = this.client;
    const isGuarded = versionedEdits && analysis.version > 0;
    if (!isFenceline && (isGuarded || !appliesEdits))
      return { title, kind, edit: this.editOf(analysis, fix) };
    const token = this.tokens.get(fix) ?? String(++this.tokenCount);
    this.tokens.set(fix, token);
    const offered = this.offered.get(analysis) ?? new Map<string, FixReport>();
    this.offered.set(analysis, offered.set(token, fix));
    return {
      title,
      kind,
      command: command(title, "fenceline.applyFix", { uri: analysis.uri, token }),
    };
  }

  private editOf({ uri, version }: Analysis, { edits }: FixReport): WorkspaceEdit {
    if (!this.client.versionedEdits) return { changes: { [uri]: edits } };
    return { documentChanges: [{ textDocument: { uri, version }, edits }] };
  }
}
