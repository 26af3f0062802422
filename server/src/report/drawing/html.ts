import { escapeXml } from "../escape";
import { drawingSvg } from "./svg";
import type { Drawing } from "./types";
import type { View } from "./view";

export interface Viewer {
  script: string;
  styles: string;
  /** The SHA-256 of a text, in base 64. */
  digest: (text: string) => string;
}

/** One page that holds the viewer and its drawing, and may load or run nothing else. */
export function drawingHtml(drawing: Drawing, view: View, viewer: Viewer): string {
  const { script, styles, digest } = viewer;
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${digest(script)}'`,
    `style-src 'sha256-${digest(styles)}'`,
    "img-src data:",
  ];
  const summary = escapeXml(drawing.summary);
  const still = encodeURIComponent(drawingSvg(drawing, { showAll: false }));
  // As an escape, `<` can close no element.
  const data = JSON.stringify({ drawing, showAll: view.showAll }).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${summary}</title>
<style>${styles}</style>
</head>
<body>
<div id="app"></div>
<noscript><img alt="${summary}" src="data:image/svg+xml,${still}"></noscript>
<script type="application/json" id="drawing">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}
