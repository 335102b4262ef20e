// The two entries that chose a rotation, as an arrow that turns onto its axis.
import { circle, element, Surface, setText, stroke } from "../dom.js";
import { abs } from "../matrix.js";
import { entryName, formatNumber } from "../notation.js";
import { isRotation, pairOf, turned, valueAt } from "../replay.js";

/** @import { Complex, Host, Scene, View } from "../types.js" */

const VANISHED = 1e-6; // of its size before

/** @param {Host} host @returns {View} */
export function rotationView(host) {
  const surface = new Surface(host);
  const [title, note, table] = [element("h2"), element("p"), element("table")];
  const cells = /** @type {const} */ (["th", "td", "td"]).map((tag) =>
    [0, 1, 2].map(() => element(tag)),
  );
  table.append(...cells.map((row) => element("tr", "", ...row)));

  /** Real entries keep their signs; of complex ones the sizes are drawn.
   * @param {Complex[][]} pairs Before and now. @param {string[]} names @param {string} colour */
  function arrows(pairs, names, colour) {
    const { context, width, height } = surface.begin();
    const { colours } = host;
    const length = Math.hypot(...pairs[0].map(abs));
    const signed = pairs.flat().every((z) => Math.abs(z.im) <= 1e-12 * length);
    const reach = signed
      ? Math.min(width / 2 - 20, height / 2 - 5)
      : Math.min(width - 44, height - 22);
    const [x0, y0] = signed ? [width / 2, height / 2] : [(width - reach) / 2, height - 4];
    if (!(reach > 8 && length > 0 && length < Infinity)) return;
    const back = signed ? reach + 4 : 0;
    stroke(context, colours.muted, 1, [x0 - back, y0], [x0 + reach + 4, y0]);
    stroke(context, colours.muted, 1, [x0, y0 + back], [x0, y0 - reach - 4]);
    context.beginPath();
    context.arc(x0, y0, reach, signed ? -2 * Math.PI : -Math.PI / 2, 0);
    context.strokeStyle = colours.line;
    context.stroke();
    const [across, up] = names.map((name) => (signed ? name : `|${name}|`));
    context.fillStyle = colours.muted;
    context.fillText(across, x0 + reach + 7, y0 - 2);
    context.textAlign = "right";
    context.fillText(up, x0 - 5, y0 - reach + (signed ? 8 : 0));

    pairs.forEach((pair, now) => {
      const [a, b] = pair.map((z) => (signed ? z.re : abs(z)) / length);
      const tip = [x0 + reach * a, y0 - reach * b];
      const ink = now ? colours.accent : `${colours.muted}77`;
      if (now) stroke(context, colour, 3, [tip[0], y0], tip);
      stroke(context, ink, now ? 2.5 : 1.5, [x0, y0], tip);
      const barbs = [1, -1].map((side) => [
        tip[0] - 8 * a + 4 * side * b,
        tip[1] + 8 * b + 4 * side * a,
      ]);
      stroke(context, ink, now ? 2.5 : 1.5, barbs[0], tip, barbs[1]);
    });
    circle(context, x0, y0, 2.5);
    context.fill();
  }

  /** @param {Scene} scene */
  function draw({ tape, replay, step, t, frame, own }) {
    const last = own?.step ?? tape.steps[step - 1];
    const ahead = !isRotation(last) && isRotation(tape.steps[step]) && !host.yourTurn;
    const rotation = ahead ? tape.steps[step] : last;
    const pair = own
      ? pairOf(own)
      : ahead
        ? pairOf({ before: frame, step: rotation })
        : replay.pairs[step];
    setText(title, ahead ? "The next rotation" : "This rotation");
    table.hidden = !pair;
    if (!pair) {
      surface.begin();
      return setText(
        note,
        step ? "This step rotates nothing." : "A rotation mixes two rows or two columns.",
      );
    }
    const now = pair.entries.map((one, k) => valueAt(frame, one, pair.shift) ?? pair.values[k]);
    const after = ahead ? turned({ before: frame, step: rotation }, 1) : frame;
    const names = pair.entries.map((one) => entryName(...one, tape.pencil));
    const letters = ["a", "b"];
    arrows([pair.values, now], letters, host.colours[pair.clears ? "muted" : "bulge"]);
    const lines = rotation.kind === "left" ? "rows" : "columns";
    const ends = pair.entries.map((one, k) => valueAt(after, one, pair.shift) ?? now[k]);
    const [was, is] = [pair.values[1], ends[1]].map(abs);
    let text = "It clears nothing. This is one of the pairs that it turns.";
    if (pair.clears) {
      const z = `z\xa0=\xa0${formatNumber(pair.shift ?? 0, 4)}`;
      let rest = rotation.halfSwap ? `; ${z} is one of the poles that swap` : `, with ${z}`;
      if (pair.entries[0][0] !== "H-zK") rest = `, and the rest of the two ${lines} with it`;
      text = `It turns this pair onto its axis${rest}.`;
    } else if (was === 0 && is > 0) {
      text = `It clears nothing. It turns this pair off its axis, and so fills in ${names[1]}.`;
    } else if (is < VANISHED * was) {
      text = `The angle was not chosen for this pair, yet ${names[1]} all but vanishes.`;
    }
    setText(note, text);
    const rows = pair.entries.map((_, k) => [
      `${letters[k]} = ${names[k].replaceAll(" ", "\xa0")}`,
      ...[pair.values[k], ends[k]].map((z) => formatNumber(z, z.im ? 2 : 3).replaceAll(" ", "")),
    ]);
    [["", "before", t < 1 ? "now" : "after"], ...rows].forEach((row, i) => {
      for (const [j, text] of row.entries()) setText(cells[i][j], text);
    });
  }

  const el = element("section", "chase-panel chase-rotation", title, surface.el, table, note);
  return { name: "rotation", area: "side", el, load: (tape) => tape.steps.some(isRotation), draw };
}
