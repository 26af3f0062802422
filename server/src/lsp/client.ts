import type { InitializeParams } from "vscode-languageserver/node";
import type { InitializationOptions } from "./protocol";

/** What the editor at the other end can do. */
export interface Client {
  isFenceline: boolean;
  versionedEdits: boolean;
  appliesEdits: boolean;
  takesSnippets: boolean;
  nestsSymbols: boolean;
  relatedInformation: boolean;
  refreshesLenses: boolean;
  refreshesInlayHints: boolean;
  showsProgress: boolean;
  reportsFolders: boolean;
}

export function describeClient({ capabilities, initializationOptions }: InitializeParams): Client {
  const { workspace, textDocument, window } = capabilities;
  const edits = workspace?.workspaceEdit;
  return {
    isFenceline: (initializationOptions as InitializationOptions | null)?.fencelineClient === true,
    // File operations travel in `documentChanges`, so a client that has them takes that form.
    versionedEdits: Boolean(edits?.documentChanges ?? edits?.resourceOperations),
    appliesEdits: workspace?.applyEdit === true,
    takesSnippets: textDocument?.completion?.completionItem?.snippetSupport === true,
    nestsSymbols: textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport === true,
    relatedInformation: textDocument?.publishDiagnostics?.relatedInformation === true,
    refreshesLenses: workspace?.codeLens?.refreshSupport === true,
    refreshesInlayHints: workspace?.inlayHint?.refreshSupport === true,
    showsProgress: window?.workDoneProgress === true,
    reportsFolders: workspace?.workspaceFolders === true,
  };
}
