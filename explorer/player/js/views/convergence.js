// The decay of the subdiagonal against the sweeps, and this sweep's shift beside the usual ones.
import { element, setText } from "../dom.js";
import { formatError, formatNumber } from "../notation.js";
import { LogPlot } from "../plot.js";

/** @import { Host, View } from "../types.js" */

const RULES = [
  { name: "rayleigh", label: "Rayleigh", colour: "#c08400", dashes: [5, 3] },
  { name: "wilkinson", label: "Wilkinson", colour: "#00966d", dashes: [2, 2] },
];

/** @param {string} label @param {string} pen */
function reading(label, pen) {
  const [line, value] = [element("i"), element("code")];
  line.style.borderTop = pen;
  return { el: element("div", "", line, element("b", "", label), value), value };
}

/** @param {Host} host @returns {View} */
export function convergenceView(host) {
  /** @type {number[]} */
  let ends = [];
  const go = (/** @type {number} */ sweep) =>
    host.go(ends[Math.max(0, Math.min(sweep, ends.length - 1))]);
  // A click on the plot gives a sweep, where the host expects a step.
  const plot = new LogPlot(
    new Proxy(host, {
      get(_, key) {
        const member = key === "go" ? go : Reflect.get(host, key);
        return typeof member === "function" ? member.bind(host) : member;
      },
    }),
  );
  const own = reading("Used", "2px solid var(--chase-accent)");
  const rules = RULES.map((rule) => ({
    ...rule,
    ...reading(rule.label, `2px dashed ${rule.colour}`),
  }));
  const [now, caption] = [element("p"), element("p")];
  const shifts = element("div", "chase-shifts", own.el, ...rules.map((rule) => rule.el));
  const heading = element("h2", "", "Convergence");
  const el = element(
    "section",
    "chase-panel chase-convergence",
    heading,
    plot.el,
    now,
    element("p", "", "The shifts in this sweep:"),
    shifts,
    caption,
  );
  return {
    name: "convergence",
    area: "side",
    el,
    load(tape) {
      const data = tape.extras.convergence;
      ends = data ? [data.start[0], ...data.stop] : [];
      return Boolean(data);
    },
    draw({ tape, goal }) {
      const data = tape.extras.convergence;
      /** @type {number[]} */
      const starts = data.start;
      const k = Math.max(
        0,
        starts.findLastIndex((start) => start < goal),
      );
      const done = Math.min(Math.max((goal - starts[k]) / (data.stop[k] - starts[k]), 0), 1);
      /** @param {number[]} y @param {string} colour @param {number[]} [dashes] */
      const line = (y, colour, dashes) => ({ x: y.map((_, at) => at), y, colour, dashes });
      /** @type {number[][]} */
      const curves = data.curves;
      const series = [
        ...curves.map((y) => line(y, `${host.colours.muted}55`)),
        ...rules.map((rule) => line(data.compared[rule.name] ?? [], rule.colour, rule.dashes)),
        line(curves[data.curve[k]] ?? [], host.colours.accent),
      ];
      plot.draw({ series, length: starts.length, step: k + done, noun: "sweep" });
      setText(
        now,
        `Sweep ${k + 1} leaves ${data.entries[k]} at ${formatError(data.sizes[k])} of the norm.`,
      );
      const used = data.shifts[k].map((/** @type {number} */ z) => formatNumber(z, 5));
      setText(own.value, used.join("\n") || "cannot be told");
      for (const { name, value } of rules) {
        setText(value, data[name][k] === null ? "none" : formatNumber(data[name][k], 5));
      }
      const dashed = `Dashed: ${data.entries[0]} with those shifts all along.`;
      setText(caption, data.compared.rayleigh ? dashed : "");
    },
  };
}
