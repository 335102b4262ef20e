// The errors against the step. At first only the bulge, the recurrence and those that end large.
import { element, filler, setText, toggle } from "../dom.js";
import { DUST } from "../marks.js";
import { formatError, formatNumber } from "../notation.js";
import { LogPlot } from "../plot.js";

/** @import { Host, Scene, Tape, View } from "../types.js" */

const LARGE = 1e-11;
const ERRORS = [
  {
    name: "bulge",
    dashes: [6, 3],
    meaning: "Its size ÷ the largest entry’s. The curve joins its peaks.",
    formula: "Rises; ends at 0.",
    unit: " (relative)",
  },
  {
    name: "recurrence",
    colour: "#00966d",
    meaning: "How far H is from giving the functions’ values at the nodes.",
    formula: "‖ZQK − QH‖, relative, where Z = diag(nodes). Stays near ε.",
  },
  {
    name: "orthogonality",
    colour: "#1786c8",
    dashes: [2, 2],
    meaning: "How far the functions in Q are from orthonormal.",
    formula: "‖QᴴQ − I‖. Stays near ε.",
  },
  {
    name: "weight",
    colour: "#c08400",
    meaning: "How far Q’s first column is from the weights w.",
    formula: "May rise; ends near ε.",
  },
  {
    name: "node",
    colour: "#8a63d2",
    dashes: [1, 3],
    meaning: "How far the eigenvalues are from the nodes.",
    formula: "Stays near ε.",
  },
  {
    name: "pole",
    colour: "#d55e00",
    dashes: [6, 2, 1, 2],
    meaning: "How far H ÷ K on the subdiagonal is from the poles.",
    formula: "Rises; ends near ε.",
  },
];

/** @param {Tape["readings"]} readings @param {string} name */
function curve(readings, name) {
  let x = Object.keys(readings)
    .map(Number)
    .filter((step) => name in readings[step]);
  if (name === "bulge") {
    // Every other step clears it, so its envelope is drawn.
    const present = x.filter((step) => readings[step].bulge > DUST);
    const [first, last] = [present[0], present[present.length - 1]];
    x = x.filter((step) => readings[step].bulge > DUST || !(first < step && step < last));
  }
  return { x, y: x.map((step) => readings[step][name]) };
}

/** @param {Tape["conditions"]} conditions */
function conditionRows(conditions) {
  const head = ["The eigenvector’s condition", "value", "bound", ""].map((text) =>
    element("th", "", text),
  );
  const rows = conditions.map(([name, value, bound]) =>
    [name, formatError(value), formatError(bound), value <= bound ? "✓ met" : "✕ missed"].map(
      (text) => element("td", "", text),
    ),
  );
  return rows.length ? [head, ...rows].map((cells) => element("tr", "", ...cells)) : [];
}

/** @param {Host} host @returns {View} */
export function metricsView(host) {
  const plot = new LogPlot(host);
  const all = toggle("All errors", "Show every error, with its definition", () => host.draw());
  const lines = ERRORS.map((error) => {
    const [pen, value, more] = [element("i"), element("code"), element("span")];
    pen.style.borderTop = `2px ${error.dashes ? "dashed" : "solid"} ${error.colour ?? "var(--chase-bulge)"}`;
    const small = element("small", "", error.meaning, more);
    const el = element("div", "", pen, element("b", "", error.name), value, small);
    el.title = error.meaning;
    return { ...error, el, value, more };
  });
  const conditions = element("table", "chase-conditions");
  const fillConditions = filler(conditions);
  const epsilon = element("p", "", "ε = 2.2e-16 is one rounding error.");
  const list = element("div", "chase-readings", ...lines.map(({ el }) => el), conditions, epsilon);

  /** @param {Scene} scene */
  function draw({ tape, goal, own }) {
    const { readings, length } = tape;
    const open = all.ariaPressed === "true";
    const known = lines.filter(({ name }) =>
      readings[0] ? name in readings[0] && (name !== "pole" || tape.pencil) : name === "bulge",
    );
    const usual = known.filter(
      ({ name }, k) => k < 2 || !((readings[length]?.[name] ?? 0) <= LARGE),
    );
    const shown = open ? known : usual;
    for (const line of lines) {
      const reading = own ? undefined : readings[goal]?.[line.name];
      line.el.hidden = !shown.includes(line);
      const formula = line.formula?.replace("ZQK", tape.pencil ? "ZQK" : "ZQ") ?? "";
      setText(line.more, open ? ` ${formula}` : "");
      const text = reading && reading > 0.01 ? formatNumber(reading, 2) : formatError(reading);
      // Only a widget has Python behind it, to measure a step that it has not yet.
      const never = reading === undefined && (own || !host.owner.moved);
      setText(line.value, never ? "not measured" : text + (reading ? (line.unit ?? "") : ""));
    }
    const met = tape.conditions.every(([, value, bound]) => value <= bound);
    const listed = open || !met ? tape.conditions : [];
    fillConditions(listed, () => conditionRows(listed));
    all.hidden = known.length < 2 && !tape.conditions.length;
    el.classList.toggle("chase-open", open);
    el.classList.toggle("chase-many", shown.length > 2);
    const series = shown.map(({ name, colour, dashes }) => ({
      ...curve(readings, name),
      colour: colour ?? host.colours.bulge,
      dashes,
    }));
    plot.draw({ series, length, step: goal });
  }

  const head = element("div", "chase-head", element("h2", "", "Errors"), all);
  const el = element("section", "chase-panel chase-metrics", head, plot.el, list);
  return {
    name: "metrics",
    area: "side",
    steady: true,
    el,
    load: (tape) => tape.start.H.rows > 0,
    draw,
  };
}
