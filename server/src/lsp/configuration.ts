import path from "node:path";
import { MessageType } from "vscode-languageserver/node";
import type { Connection, InitializeParams } from "vscode-languageserver/node";
import type { Settings } from "../service-types";
import { filePathOf } from "./paths";
import type { InitializationOptions } from "./protocol";
import { type EditorSettings, isRecord, readSettings, serviceSettings } from "./settings";

export interface DocumentSettings {
  editor: EditorSettings;
  service: Settings;
  /** The user has picked the models for this document, in place of the setting. */
  hasPickedModels: boolean;
}

/** Each document's settings, whether the client pushes them or is asked for them. */
export class Configuration {
  private readonly known = new Map<string, Promise<DocumentSettings>>();
  private readonly complaints = new Set<string>();
  private readonly picked = new Map<string, string[]>();
  private readonly canAsk: boolean;
  private pushed: unknown;
  /** The workspace's folders, as URIs. */
  folders: string[];

  constructor(
    private readonly connection: Connection,
    params: InitializeParams,
  ) {
    this.canAsk = params.capabilities.workspace?.configuration === true;
    this.pushed = (params.initializationOptions as InitializationOptions | undefined)?.settings;
    this.folders =
      params.workspaceFolders?.map((folder) => folder.uri) ??
      (params.rootUri ? [params.rootUri] : []);
  }

  of(uri: string): Promise<DocumentSettings> {
    const settings = this.known.get(uri) ?? this.fetch(uri);
    this.known.set(uri, settings);
    return settings;
  }

  forget(uri: string): void {
    this.pickModels(uri, []);
  }

  /** They last until the document is closed. None means that the usual ones count again. */
  pickModels(uri: string, models: string[]): void {
    this.known.delete(uri);
    if (models.length > 0) this.picked.set(uri, models);
    else this.picked.delete(uri);
  }

  /** `all` is the client's whole configuration, if it sent one. */
  changed(all?: unknown): void {
    if (isRecord(all) && "fenceline" in all) this.pushed = all.fenceline;
    this.known.clear();
    this.complaints.clear();
  }

  private async fetch(uri: string): Promise<DocumentSettings> {
    const asked: unknown = this.canAsk
      ? await this.connection.workspace
          .getConfiguration({ scopeUri: uri, section: "fenceline" })
          .catch(() => undefined)
      : undefined;
    const given = Object.assign({}, ...[this.pushed, asked].filter(isRecord)) as unknown;
    const editor = readSettings(given, (message) => this.complain(message));
    editor.models = this.picked.get(uri) ?? editor.models;
    const service = serviceSettings(editor, this.folderOf(uri));
    return { editor, service, hasPickedModels: this.picked.has(uri) };
  }

  private complain(message: string): void {
    if (this.complaints.has(message)) return;
    this.complaints.add(message);
    const params = { type: MessageType.Warning, message };
    void this.connection.sendNotification("window/showMessage", params);
  }

  /** The innermost workspace folder that holds the document, else the document's own folder. */
  private folderOf(uri: string): string {
    const folders = this.folders.flatMap((folder) => filePathOf(folder) ?? []);
    const file = filePathOf(uri);
    if (file === undefined) return folders[0] ?? process.cwd();
    const holders = folders.filter((folder) => file.startsWith(path.join(folder, path.sep)));
    return holders.sort((a, b) => b.length - a.length)[0] ?? path.dirname(file);
  }
}
