import path from "node:path";
import {
  type TestController,
  type TestItem,
  type TestItemCollection,
  Uri,
  workspace,
} from "vscode";
import type { ClaimItem } from "../../../server/src/lsp/protocol";
import { toRange } from "../ranges";
import { escapeIcons } from "../text";

/** The folders between the workspace and the file, outermost first. */
function foldersAbove(file: Uri): Uri[] {
  const root = workspace.getWorkspaceFolder(file)?.uri;
  if (!root) return [];
  const names = path.posix.relative(root.path, file.path).split("/").slice(0, -1);
  const folders = names.map((_, index) => Uri.joinPath(root, ...names.slice(0, index + 1)));
  return workspace.workspaceFolders!.length > 1 ? [root, ...folders] : folders;
}

/** The items of the Testing view: folders, the files in them, and each file's claims. */
export class ClaimTree {
  private readonly files = new Map<string, TestItem>();

  constructor(private readonly controller: TestController) {}

  get allFiles(): TestItem[] {
    return [...this.files.values()];
  }

  fileAt(uri: Uri): TestItem | undefined {
    return this.files.get(uri.toString());
  }

  addFile(uri: Uri): TestItem {
    const known = this.fileAt(uri);
    if (known) return known;
    const siblings = foldersAbove(uri).reduce(
      (items, folder) => this.place(items, folder, "folder").children,
      this.controller.items,
    );
    const file = this.place(siblings, uri, "file");
    file.canResolveChildren = true;
    this.files.set(file.id, file);
    return file;
  }

  /** Takes away the folders that this leaves empty too. */
  removeFile(uri: Uri): void {
    let item = this.fileAt(uri);
    this.files.delete(uri.toString());
    while (item) {
      const { parent }: TestItem = item;
      (parent?.children ?? this.controller.items).delete(item.id);
      item = parent?.children.size === 0 ? parent : undefined;
    }
  }

  /** Gives the claims' items, in the same order. */
  setClaims(file: TestItem, claims: ClaimItem[]): TestItem[] {
    const items = claims.map(({ id, label, range, verdict }, index) => {
      const item = file.children.get(id) ?? this.controller.createTestItem(id, "", file.uri);
      item.label = escapeIcons(label);
      item.description = verdict && escapeIcons(verdict.summary);
      item.range = range && toRange(range);
      item.sortText = String(index).padStart(6, "0");
      return item;
    });
    file.children.replace(items);
    return items;
  }

  /** Fades the file's results, which are no longer known to be true. */
  outdate(uri: Uri): void {
    const file = this.fileAt(uri);
    if (!file) return;
    file.children.forEach((claim) => (claim.description = undefined));
    this.controller.invalidateTestResults(file);
  }

  private place(siblings: TestItemCollection, uri: Uri, kind: "folder" | "file"): TestItem {
    const known = siblings.get(uri.toString());
    if (known) return known;
    const name = path.posix.basename(uri.path);
    const item = this.controller.createTestItem(uri.toString(), escapeIcons(name), uri);
    item.sortText = `${kind === "folder" ? 0 : 1} ${name}`;
    siblings.add(item);
    return item;
  }
}
