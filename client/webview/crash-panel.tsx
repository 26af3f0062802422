import type { JSX } from "preact";
import { classes } from "../../server/src/report/drawing/graph";
import { layOut, textWidth } from "../../server/src/report/drawing/layout";
import type { DrawnCrash, Scene } from "../../server/src/report/drawing/types";
import * as views from "../../server/src/report/drawing/view";
import { printable } from "../../server/src/report/escape";
import { counted } from "../../server/src/report/text/style";

interface CrashPanelProps {
  scene: Scene;
  crash: DrawnCrash;
  view: views.View;
  onMove: (point: number) => void;
}

// As in viewer.css.
const WIDTHS = { narrow: 410, medium: 520, wide: 640 };
const CELL = { font: 12, padding: 12 };
const PANEL_PADDING = 30;
const PICTURE_OUTDENT = 14;

/**
 * The panel's size if it fits beside the picture. Moving the crash resizes both, so this goes by
 * the counterexample's own crash: the slider must not move while it is dragged.
 */
export function placePanel(
  scene: Scene,
  showAll: boolean,
  room: number,
): keyof typeof WIDTHS | undefined {
  if (!scene.crash) return undefined;
  const { rows } = views.survivalTable(scene, scene.crash, { showAll });
  const needed = views.survivalColumns(rows).reduce((sum, column) => {
    const cells = [views.SURVIVAL_HEADINGS[column], ...rows.map((row) => row[column])];
    return sum + CELL.padding + Math.max(...cells.map((cell) => textWidth(cell, CELL.font)));
  }, PANEL_PADDING - CELL.padding);
  const size = (["narrow", "medium"] as const).find((name) => needed <= WIDTHS[name]) ?? "wide";
  return layOut(scene, { showAll }).width - PICTURE_OUTDENT + WIDTHS[size] <= room
    ? size
    : undefined;
}

/** Moves the crash point, and lists what persistent memory may then hold. */
export function CrashPanel({ scene, crash, view, onMove }: CrashPanelProps): JSX.Element {
  const point = view.point ?? crash.point;
  const caption = printable(views.crashCaption(scene, crash, point));
  const { rows, hidden } = views.survivalTable(scene, crash, view);
  const columns = views.survivalColumns(rows);
  return (
    <aside class="crash-panel" aria-label="Persistent memory after the crash">
      <div class="crash-controls">
        <label>
          Crash point
          <input
            type="range"
            min="0"
            max={crash.timeline.length}
            value={point}
            aria-valuetext={caption}
            onInput={(event) => onMove(event.currentTarget.valueAsNumber)}
          />
        </label>
        <button
          aria-disabled={point === crash.point}
          onClick={() => onMove(crash.point)}
          title="Back to the counterexample's crash"
        >
          Reset
        </button>
      </div>
      <table>
        <caption>Persistent memory if {caption}</caption>
        <thead>
          <tr>
            {columns.map((column) => (
              <th scope="col">{views.SURVIVAL_HEADINGS[column]}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {columns.map((column) => (
                <td class={classes(`cell-${column}`, row.uncertain && "uncertain")}>
                  {printable(row[column])}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {hidden > 0 && <p class="aside">and {counted(hidden, "other location")}</p>}
    </aside>
  );
}
