import type { JSX } from "preact";
import { classes } from "../../server/src/report/drawing/graph";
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
