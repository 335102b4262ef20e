// The nodes and the poles in the complex plane, to look at. The editable plane is a bqplot widget.
import { button, circle, element, Surface, setText, stroke } from "../dom.js";
import { abs, entries } from "../matrix.js";
import { formatNumber } from "../notation.js";
import { ticks } from "../plot.js";
import { polesOf } from "../poles.js";

/** @import { Complex, Host, Scene, Tape, View } from "../types.js" */

const MARGIN = { left: 38, right: 8, top: 4, bottom: 16 };
const MOST_LABELLED = 24; // poles

/** The centre and the half-widths of a box around all points. @param {Tape} tape */
function bounds({ start, steps }) {
  const poles = [start, ...steps.map((step) => step.arrays)].flatMap((arrays) =>
    entries(arrays?.poles),
  );
  const points = [...entries(start.nodes), ...poles].filter((z) => abs(z) < Infinity);
  const [[x, wide], [y, high]] = [points.map((z) => z.re), points.map((z) => z.im)].map((parts) => {
    const [low, top] = [Math.min(...parts), Math.max(...parts)];
    return [low / 2 + top / 2, top / 2 - low / 2];
  });
  const least = wide || high ? 0 : Math.hypot(x, y) || 1;
  return { x, y, wide: 1.15 * wide + least, high: 1.2 * high + least };
}

/** @param {Host} host @returns {View} */
export function planeView(host) {
  const surface = new Surface(host);
  const [title, reading] = [element("h2"), element("p")];
  let [whole, box] = [
    { x: 0, y: 0, wide: 1, high: 1 },
    { x: 0, y: 0, wide: 1, high: 1 },
  ];
  let unit = 1; // pixels
  /** @type {number[] | null} */
  let mouse = null;
  /** @param {Partial<typeof box>} change */
  const look = (change) => {
    box = { ...box, ...change };
    host.redraw();
  };
  /** @param {number} factor */
  const zoom = (factor) => () => look({ wide: box.wide * factor, high: box.high * factor });
  surface.el.addEventListener(
    "pointermove",
    ({ offsetX, offsetY, buttons, movementX, movementY }) => {
      mouse = [offsetX, offsetY];
      look(buttons ? { x: box.x - movementX / unit, y: box.y + movementY / unit } : {});
    },
  );
  surface.el.addEventListener("pointerleave", () => {
    mouse = null;
    look({});
  });

  /** @param {Scene} scene */
  function draw(scene) {
    const { tape, rest } = scene;
    const { context, width, height } = surface.begin();
    const { colours } = host;
    const [left, right, floor] = [MARGIN.left, width - MARGIN.right, height - MARGIN.bottom];
    const top = MARGIN.top + (tape.pencil ? 20 : 0);
    unit = Math.min((right - left) / 2 / box.wide, (floor - top) / 2 / box.high);
    if (!(unit > 0)) return;
    const [across, up] = [(right - left) / 2 / unit, (floor - top) / 2 / unit];
    host.xRange = scene.xRange = [box.x - across, box.x + across];
    /** @param {Complex} z */
    const at = (z) => [
      (left + right) / 2 + (z.re - box.x) * unit,
      (top + floor) / 2 - (z.im - box.y) * unit,
    ];

    context.fillStyle = colours.muted;
    context.textAlign = "center";
    for (const re of ticks(...scene.xRange, width / 60)) {
      context.fillText(formatNumber(re, 4), at({ re, im: 0 })[0], height - 6);
    }
    context.textAlign = "right";
    for (const im of ticks(box.y - up, box.y + up, height / 45)) {
      context.fillText(formatNumber({ re: 0, im }, 4), left - 4, at({ re: 0, im })[1], left - 4);
    }
    if (tape.pencil) {
      context.fillStyle = `${colours.pole}1c`;
      context.fillRect(left, 2, right - left, 18);
      context.fillStyle = colours.pole;
      context.fillText("∞", left - 4, 11);
    }
    context.strokeStyle = colours.line;
    context.strokeRect(left, top, right - left, floor - top);
    context.beginPath();
    context.rect(left, 0, right - left, floor);
    context.clip();
    const [x0, y0] = at({ re: 0, im: 0 });
    stroke(context, `${colours.muted}66`, 1, [left, y0], [right, y0]);
    circle(context, x0, y0, unit < 1e5 ? unit : 0);
    context.stroke();

    let nearest = { distance: 14, text: "" };
    /** @param {number[]} point @param {() => string} text */
    const offer = ([x, y], text) => {
      const distance = mouse ? Math.hypot(x - mouse[0], y - mouse[1]) : Infinity;
      if (distance < nearest.distance) nearest = { distance, text: text() };
    };
    const weights = entries(rest.weights);
    const heaviest = Math.max(...weights.map(abs));
    const largest = weights.length > 60 ? 2.5 : 5;
    context.fillStyle = colours.accent;
    entries(rest.nodes).forEach((z, k) => {
      const [x, y] = at(z);
      circle(
        context,
        x,
        y,
        largest * (0.45 + 0.55 * Math.sqrt(abs(weights[k] ?? z) / heaviest || 1)),
      );
      context.fill();
      const weight = () => (weights[k] ? `, with weight ${formatNumber(weights[k], 3)}` : "");
      offer([x, y], () => `The node at ${formatNumber(z, 4)}${weight()}`);
    });
    const ringed = entries(tape.start.nodes).find(
      (z) => z.re === tape.shift?.re && z.im === tape.shift.im,
    );
    if (ringed) {
      const [x, y] = at(ringed);
      circle(context, x, y, 9);
      Object.assign(context, { strokeStyle: colours.ink, lineWidth: 1.5 }).stroke();
    }

    const { poles, travelling } = tape.pencil ? polesOf(scene) : { poles: [], travelling: null };
    context.textAlign = "left";
    poles.forEach((pole, k) => {
      if (!pole) return;
      const shelf = [left + ((right - left) * (k + 0.4)) / poles.length, 11];
      const [x, y] = abs(pole) < Infinity ? at(pole) : shelf;
      const colour = k === travelling ? colours.travelling : colours.pole;
      for (const side of [4, -4]) stroke(context, colour, 2, [x - 4, y - side], [x + 4, y + side]);
      context.fillStyle = colour;
      if (poles.length <= MOST_LABELLED) context.fillText(`${k + 1}`, x + 6, y === 11 ? y : y - 7);
      offer([x, y], () => `The pole at ${formatNumber(pole, 4)}, on position ${k + 1}`);
    });
    const leaves = tape.steps.some((step) => step.drops !== null);
    const joins = tape.steps.some(({ clears }) => clears[0]?.[0] === "weight_vector");
    const role = leaves ? "leaves" : joins ? "is new" : "is the shift";
    const ring = ringed ? `The ringed node ${role}.` : "";
    setText(reading, nearest.text || ring);
  }

  const tools = [
    Object.assign(button("−", "Zoom out", zoom(1.5)), { ariaLabel: "Zoom out" }),
    Object.assign(button("+", "Zoom in; drag to move the view", zoom(1 / 1.5)), {
      ariaLabel: "Zoom in",
    }),
    button("All", "Show all the points", () => look(whole)),
  ];
  surface.el.classList.add("chase-plane");
  return {
    name: "plane",
    area: "beside",
    steady: true,
    el: element(
      "section",
      "chase-panel chase-points",
      element("div", "chase-head", title, ...tools),
      surface.el,
      reading,
    ),
    load(tape) {
      if (!tape.start.nodes) return false;
      whole = box = bounds(tape);
      setText(title, tape.pencil ? "Nodes ●, poles ×" : "Nodes");
      return true;
    },
    draw,
  };
}
