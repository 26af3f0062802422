import { randomBytes } from "node:crypto";
import { Uri, type Webview } from "vscode";

/** Swaps the viewer for a sentence when there is nothing to draw, and back. */
const NOTICE_SCRIPT = `
addEventListener("message", ({ data }) => {
  if (data.type !== "notice" && data.type !== "show") return;
  document.getElementById("notice").textContent = data.text ?? "";
  document.body.dataset.showing = data.type;
});`;

const NOTICE_STYLE = `
#notice { display: none; margin: 2em; font-size: 1.1em; }
[data-showing="notice"] #notice { display: block; }
[data-showing="notice"] #app { display: none; }`;

/** The panel's page. None of the user's text is in it: that arrives as data, in messages. */
export function pageFor(webview: Webview, dist: Uri): string {
  const nonce = randomBytes(16).toString("hex");
  const address = (file: string): string =>
    webview.asWebviewUri(Uri.joinPath(dist, file)).toString();
  const policy = [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    `style-src ${webview.cspSource} 'nonce-${nonce}'`,
    `script-src 'nonce-${nonce}'`,
  ].join("; ");
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Fenceline</title>
    <link rel="stylesheet" href="${address("webview.css")}">
    <style nonce="${nonce}">${NOTICE_STYLE}</style>
  </head>
  <body>
    <p id="notice" role="status"></p>
    <div id="app"></div>
    <script nonce="${nonce}">${NOTICE_SCRIPT}</script>
    <script nonce="${nonce}" src="${address("webview.js")}"></script>
  </body>
</html>`;
}
