// Runs inside VS Code's extension host, on a copy of samples/. It has two launchers: host.test.ts
// for code-server, and desktop.mjs for a desktop VS Code.
const assert = require("node:assert/strict");
const { setTimeout: pause } = require("node:timers/promises");
const vscode = require("vscode");

const PATIENCE_MS = 90_000;
const { executeCommand } = vscode.commands;

async function until(what, probe) {
  const deadline = Date.now() + PATIENCE_MS;
  while (Date.now() < deadline) {
    const found = await probe();
    if (found) return found;
    await pause(50);
  }
  throw new Error(`waited in vain for ${what}`);
}

async function open(name) {
  const uri = vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, name);
  return (await vscode.window.showTextDocument(uri)).document;
}

const faultsOf = ({ uri }) =>
  vscode.languages
    .getDiagnostics(uri)
    .filter((d) => d.severity === vscode.DiagnosticSeverity.Error);

const firstFault = (document) => until("a diagnostic", () => faultsOf(document)[0]);

function lensSaying({ uri }, words) {
  return until(`a lens that says ${words}`, async () => {
    const lenses = await executeCommand("vscode.executeCodeLensProvider", uri);
    return lenses.find((lens) => lens.command.title.includes(words));
  });
}

function quickFixFor(document, line) {
  return until("a quick fix", async () => {
    const { range } = document.lineAt(line);
    const actions = await executeCommand("vscode.executeCodeActionProvider", document.uri, range);
    return actions.find((action) => action.isPreferred);
  });
}

const perform = ({ command }) => executeCommand(command.command, ...command.arguments);

const TESTS = {
  // This goes first, while nothing else can have woken the extension.
  async "a C++ file activates the extension, and is checked"() {
    await lensSaying(await open("cpp/spinlock.cpp"), "✓ holds under rc11");
  },

  async "each kind of file has its language"() {
    const names = ["commit-flag.fence", "commit-flag.s", "flag-on-arm.litmus"];
    const languages = [];
    for (const name of names) languages.push((await open(name)).languageId);
    assert.deepEqual(languages, ["fence", "fenceline-asm", "litmus"]);
  },

  async "every command of the manifest exists"() {
    const extension = vscode.extensions.getExtension("fenceline.fenceline");
    await until("activation", () => extension.isActive);
    const known = await vscode.commands.getCommands();
    for (const { command } of extension.packageJSON.contributes.commands) {
      assert.ok(known.includes(command), command);
    }
  },

  async "a fault has related places, and its lens opens the panel"() {
    const document = await open("redo-log.c");
    const fault = await firstFault(document);
    assert.equal(fault.code, "missing-persist-fence");
    assert.ok(fault.relatedInformation.length >= 2);
    await perform(await lensSaying(document, "fails"));
    const tabs = () => vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    await until("the panel", () => tabs().some((tab) => tab.label === "Fenceline: redo-log.c"));
  },

  async "a history's violation is marked and drawn"() {
    const document = await open("histories/torn-transfer.jsonl");
    await executeCommand("fenceline.checkHistory", undefined, "strict");
    const fault = await firstFault(document);
    assert.deepEqual([fault.code, fault.range.start.line], ["not-durable", 4]);
    const labels = () =>
      vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs.map((t) => t.label));
    await until("the panel", () => labels().includes("Fenceline: torn-transfer.jsonl"));
  },

  async "a quick fix for an older version is refused, and a fresh one is applied"() {
    const document = await open("commit-flag.fence");
    const { line } = (await firstFault(document)).range.start;
    const old = await quickFixFor(document, line);
    await vscode.window.activeTextEditor.edit((edit) => edit.insert(document.positionAt(0), "\n"));
    const edited = document.getText();
    await perform(old);
    assert.equal(document.getText(), edited);
    await perform(await quickFixFor(document, line + 1));
    await lensSaying(document, "holds");
    assert.deepEqual(faultsOf(document), []);
    await document.save();
  },

  async "a setting takes effect at once, and outlasts a restart"() {
    const document = await open("store-buffering.fence");
    await firstFault(document);
    await vscode.workspace.getConfiguration("fenceline", document.uri).update("models", ["sc"]);
    await lensSaying(document, "✓ holds under sc");
    await executeCommand("fenceline.restart");
    await lensSaying(document, "✓ holds under sc");
  },
};

exports.run = async () => {
  for (const [name, test] of Object.entries(TESTS)) {
    await test().catch((error) => {
      throw new Error(`${name}: ${error.stack}`);
    });
    console.log(`passed: ${name}`);
  }
};
