// The slider, over a diagram of the rotations: [ for two rows and ] for two columns.
import { element, Surface, stroke } from "./dom.js";
import { isRotation } from "./replay.js";
import { narrate } from "./views/narration.js";

/** @import { Host, Scene } from "./types.js" */

const INSET = 6; // pixels: half the width of the slider's thumb

/** @param {Host} host */
export function timeline(host) {
  const surface = new Surface(host);
  const slider = Object.assign(element("input"), { type: "range", min: "0" });
  surface.el.classList.add("chase-timeline");
  surface.el.append(slider);
  slider.addEventListener("input", () => host.go(slider.valueAsNumber));
  slider.addEventListener("pointermove", ({ offsetX }) => {
    const tape = host.replay?.tape;
    if (!tape?.start.H.rows || host.yourTurn) return slider.removeAttribute("title");
    const part = Math.min(Math.max((offsetX - INSET) / (surface.size.width - 2 * INSET), 0), 1);
    const sentence = narrate(tape, Math.round(part * tape.length)).join(" ");
    slider.title = `${sentence}\n[ is a rotation of two rows, and ] of two columns. Click to go there.`;
  });

  /** @type {unknown[]} What the diagram was last drawn from. */
  let drawn = [];

  /** @param {Scene} scene */
  function draw({ tape, goal: step }) {
    slider.max = `${tape.length}`;
    slider.value = `${step}`;
    slider.ariaValueText = `${step} of ${tape.length}`;
    const { colours, yourTurn } = host;
    // A crowded diagram is slow to draw, and does not show how far the chase has come.
    const crowded = tape.length > surface.size.width / 5 && !yourTurn;
    const goal = crowded ? 0 : step;
    const key = [
      tape,
      tape.fault,
      goal,
      yourTurn,
      colours.ink,
      surface.size.width,
      surface.size.height,
    ];
    if (key.every((part, k) => part === drawn[k])) return;
    drawn = key;
    const { context, width, height } = surface.begin();
    const gap = (width - 2 * INSET) / (tape.length || 1);
    const rows = Math.max(tape.start.H.rows, 2);
    const tall = Math.max((height - 6) / (rows - 1), 11);
    const tip = Math.min(gap / 4, 3);
    stroke(context, colours.line, 4, [INSET, height / 2], [width - INSET, height / 2]);
    stroke(
      context,
      `${colours.accent}44`,
      4,
      [INSET, height / 2],
      [INSET + goal * gap, height / 2],
    );
    for (const done of [true, false]) {
      context.beginPath();
      tape.steps.forEach((step, k) => {
        const x = INSET + (k + 1) * gap;
        if (k < goal !== done) return;
        if (!isRotation(step) && gap >= 5) context.rect(x - 1, height / 2 - 1, 2, 2);
        if (!isRotation(step) || (yourTurn && !done)) return;
        const y = 3 + ((height - 6 - tall) * step.index) / Math.max(rows - 2, 1);
        const side = step.kind === "left" ? tip : -tip;
        context.moveTo(x + side, y);
        context.lineTo(x - side, y);
        context.lineTo(x - side, y + tall);
        context.lineTo(x + side, y + tall);
      });
      context.strokeStyle = done ? colours.accent : `${colours.muted}aa`;
      context.lineWidth = gap < 5 ? 1 : 1.75;
      context.stroke();
    }
    const faulty = INSET + (tape.fault?.step ?? NaN) * gap;
    stroke(context, colours.fault, 3, [faulty, 0], [faulty, height]);
  }

  return { el: surface.el, slider, draw };
}
