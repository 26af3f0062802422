// The viewer's entry. In an editor it is sent its drawing; in a saved page the drawing lies beside it.
import { render } from "preact";
import { graphStyles, LIGHT, type Colours } from "../../server/src/report/drawing/styles";
import { timelineStyles } from "../../server/src/report/drawing/timeline-picture";
import type { Drawing, Place } from "../../server/src/report/drawing/types";
import { Viewer } from "./viewer";
import "./viewer.css";

type FromViewer =
  { type: "ready" } | ({ type: "reveal" } & Place) | { type: "view"; showAll: boolean };

interface ToViewer {
  type: "show";
  drawing: Drawing;
  stale?: boolean;
}

declare const acquireVsCodeApi: (() => { postMessage(message: FromViewer): void }) | undefined;

const editor = typeof acquireVsCodeApi === "function" ? acquireVsCodeApi() : undefined;
const reveal = editor && ((place: Place) => editor.postMessage({ type: "reveal", ...place }));
const onShowAll = (showAll: boolean): void => editor?.postMessage({ type: "view", showAll });
const app = document.getElementById("app") ?? document.body;

/** A sheet made through the object model is no inline style, so any content security policy allows it. */
function adoptGraphStyles(): void {
  const variables = Object.keys(LIGHT).map((name) => [name, `var(--${name})`]);
  const sheet = new CSSStyleSheet();
  const colours = Object.fromEntries(variables) as Colours;
  sheet.replaceSync(graphStyles(colours) + timelineStyles(colours));
  document.adoptedStyleSheets = [sheet];
}

function show(drawing: Drawing, stale: boolean, showAll: boolean): void {
  // The same drawing, sent again to mark it stale, keeps its step and its crash point.
  const key = JSON.stringify(drawing);
  render(
    <Viewer
      key={key}
      drawing={drawing}
      stale={stale}
      showAll={showAll}
      reveal={reveal}
      onShowAll={onShowAll}
    />,
    app,
  );
}

adoptGraphStyles();
const embedded = document.getElementById("drawing")?.textContent;
if (embedded) {
  const { drawing, showAll } = JSON.parse(embedded) as { drawing: Drawing; showAll: boolean };
  show(drawing, false, showAll);
} else {
  window.addEventListener("message", ({ data }: MessageEvent<ToViewer | undefined>) => {
    if (data?.type === "show") show(data.drawing, data.stale === true, false);
  });
  editor?.postMessage({ type: "ready" });
}
