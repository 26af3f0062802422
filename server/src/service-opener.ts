// The first half of every call to the service: from a document and its project to a subject.
import { markIgnored } from "./checks/ignores";
import { findNotReplayable } from "./checks/memento";
import type { Subject } from "./checks/subject";
import { attempt } from "./insights/study";
import { loadCatModel } from "./models/cat";
import { ModelLibrary } from "./models/choice";
import { extensionOf, loadProgram } from "./program/load";
import { readConfig } from "./project/config";
import { SettingsFiles, View } from "./project/files";
import { modelsThatSuit } from "./project/models";
import { CONFIG_NAME, Project } from "./project/project";
import type { Checked } from "./report/build";
import type { CheckOptions, Document, ServiceHost, Settings } from "./service-types";
import { Refusal } from "./source/diagnostic";
import { SourceFile, type ReadFile } from "./source/source-file";

const DEFAULT_TIMEOUT_SECONDS = 600;

/** A document as far as it could be read. There is no subject where it was refused. */
export interface Opened extends Checked {
  subject?: Subject;
  /** The limit that the caller or the project set, if any. */
  timeoutSeconds?: number;
  /** By path: a number that changes with each settings file's text. */
  versions?: Map<string, number>;
}

export class Opener {
  private readonly readFile: ReadFile;
  private readonly files: SettingsFiles;
  private readonly models = new ModelLibrary((path) => this.read(path));
  /** The files that have been read since the current document was opened. */
  private dependencies = new Set<string>();
  private readonly whyUnreadable: ServiceHost["whyUnreadable"];
  /** The first of them that is there but cannot be read. */
  private unreadable: { path: string; cause: string } | undefined;

  constructor({ readFile = () => undefined, stampOf, whyUnreadable, workingFolder }: ServiceHost) {
    this.readFile = readFile;
    this.whyUnreadable = whyUnreadable;
    this.files = new SettingsFiles({ readFile, stampOf, workingFolder });
  }

  open({ path, text }: Document, options: CheckOptions): Opened {
    const source = new SourceFile(path, text);
    const opened: Opened = { source, runs: [], findings: [], dependencies: [] };
    const view = this.viewOf(path);
    this.dependencies = new Set();
    this.unreadable = undefined;
    refusing(opened, () => {
      if (extensionOf(path) === "cat") loadCatModel(source, (file) => this.read(file));
      else if (view.document.endsWith(CONFIG_NAME))
        opened.findings.push(...readConfig(source).diagnostics);
      else this.load(opened, new Project(view, options, source.span(0, 0)), options);
    });
    this.refuseIfUnreadable(opened);
    opened.versions = new Map([...view.found].map((file) => [file.source.path, file.version]));
    opened.dependencies = [...new Set([...opened.versions.keys(), ...this.dependencies])];
    return opened;
  }

  /** All that a search of the document depends on besides its text. */
  inputsOf({ dependencies, versions }: Opened, options: Settings): unknown {
    const { clients, models, unroll, defines, undefines, sources } = options;
    const { includeDirs, quoteDirs, forcedIncludes } = options;
    const files = dependencies.map((path) => [path, versions?.get(path) ?? this.readFile(path)]);
    return [
      clients,
      models,
      unroll,
      defines,
      undefines,
      sources,
      includeDirs,
      quoteDirs,
      forcedIncludes,
      files,
    ];
  }

  isExcluded(document: Document, settings: Settings): boolean {
    return unlessRefused(() => this.projectOf(document, settings).isExcluded) ?? false;
  }

  /** Leaves out what is in a file that has errors, which checking reports. */
  settingsFor(document: Document, settings: Settings): Settings {
    const project = unlessRefused(() => this.projectOf(document, settings));
    const build = unlessRefused(() => project?.build());
    return {
      ...settings,
      ...build?.flags,
      sources: build?.sources ?? settings.sources,
      config: project?.configPath ?? settings.config,
      compileCommands: build?.compileCommands ?? settings.compileCommands,
      models: settings.models ?? unlessRefused(() => project?.setting("models") && project.models),
      unroll: settings.unroll ?? project?.setting("unroll"),
      symmetry: settings.symmetry ?? project?.setting("symmetry"),
      timeoutSeconds: timeLimit(settings, project) ?? DEFAULT_TIMEOUT_SECONDS,
    };
  }

  private projectOf({ path }: Document, settings: Settings): Project {
    return new Project(this.viewOf(path), settings, new SourceFile(path, "").span(0, 0));
  }

  private viewOf(path: string): View {
    return new View(this.files, path, (file) => this.noted(file, this.files.tryToRead(file)));
  }

  private read(path: string): string | undefined {
    const text = this.readFile(path);
    const cause = text === undefined ? this.whyUnreadable?.(path) : undefined;
    if (cause !== undefined) this.unreadable ??= { path, cause };
    return this.noted(path, text);
  }

  /** The readers took it to be absent, and so may have passed it over or found another. */
  private refuseIfUnreadable(opened: Opened): void {
    if (!this.unreadable) return;
    const { path, cause } = this.unreadable;
    const name = path.replace(/^.*[\\/]/, "");
    const at = opened.source.text.indexOf(name);
    const span = at < 0 ? opened.source.span(0, 0) : opened.source.span(at, at + name.length);
    opened.findings = [{ code: "syntax", message: `cannot read \`${path}\`: ${cause}`, span }];
    opened.program = opened.subject = undefined;
  }

  private noted(path: string, text: string | undefined): string | undefined {
    if (text !== undefined) this.dependencies.add(path);
    return text;
  }

  private load(opened: Opened, project: Project, options: CheckOptions): void {
    opened.findings.push(...project.diagnostics);
    if (project.diagnostics.length > 0) return;
    const { flags, units } = project.build();
    const { clients, isCancelled } = options;
    const loadOptions = { ...flags, units, clients, readFile: (path: string) => this.read(path) };
    const { program, diagnostics } = loadProgram(opened.source, loadOptions);
    opened.findings.push(...diagnostics);
    if (!program) return;
    const claim = program.claims.at(0) ?? program.costClaims?.at(0);
    if (claim && program.threads.length === 0) {
      const message = "nothing runs for this claim to be about: add a `//@ thread`, or a `main`";
      throw new Refusal("syntax", message, claim.span);
    }
    opened.timeoutSeconds = timeLimit(options, project);
    const deadline = Date.now() + 1000 * (opened.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS);
    const names = options.models?.length ? options.models : modelsThatSuit(program, project.models);
    const models = this.models.choose(program, names);
    const unroll =
      options.unroll ?? (program.unroll === undefined ? project.setting("unroll") : undefined);
    const symmetry = options.symmetry ?? project.setting("symmetry");
    opened.findings.push(...markIgnored(program, findNotReplayable(program.unit)));
    opened.program = program;
    opened.subject = {
      program,
      models,
      loadOptions,
      bounds: { deadline, isCancelled, unroll, symmetry },
    };
  }
}

function timeLimit(settings: Settings, project: Project | undefined): number | undefined {
  return (
    settings.timeoutSeconds ?? project?.setting("timeoutSeconds") ?? settings.defaultTimeoutSeconds
  );
}

function unlessRefused<Value>(find: () => Value): Value | undefined {
  const found = attempt(find);
  return found instanceof Refusal ? undefined : found;
}

/** Turns a refusal into its diagnostic. */
export function refusing(opened: Opened, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const isKnown = opened.findings.some(({ message }) => message === error.message);
    if (!isKnown) opened.findings.push(error.diagnostic);
  }
}
