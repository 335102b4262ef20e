// How far each rotation of a downdate is from the accurate one.
import { element, setText } from "../dom.js";
import { formatNumber } from "../notation.js";
import { LogPlot } from "../plot.js";
/** @import { Host, View } from "../types.js" */

/** @param {Host} host @returns {View} */
export function blurView(host) {
  const plot = new LogPlot(host);
  const reading = element("span", "chase-tally");
  const caption = element("p", "chase-caption");
  const heading = element("h2", "", element("span", "", "The blur"), reading);
  const el = element("section", "chase-panel chase-blur", heading, plot.el, caption);
  el.title =
    "The error in the angle of each rotation of columns, in radians, measured against the twisted " +
    "method. Dashed: ε ÷ the norm of the node's eigenvector down to that rotation.";
  return {
    name: "blur",
    area: "side",
    el,
    load: (tape) => Boolean(tape.extras.blur),
    draw({ tape, goal }) {
      /** @type {{steps: number[], gaps: number[], expected: number[] | null}} */
      const { steps, gaps, expected } = tape.extras.blur;
      const { colours } = host;
      const series = [
        ...(expected ? [{ x: steps, y: expected, colour: colours.muted, dashes: [4, 3] }] : []),
        { x: steps, y: gaps, colour: colours.accent },
      ];
      plot.draw({ series, length: tape.length, step: goal });
      const latest = steps.findLastIndex((step) => step <= goal);
      setText(
        reading,
        latest < 0 ? "" : `${formatNumber(gaps[latest], 2)} at step ${steps[latest]}`,
      );
      const dashed = expected ? "; dashed: predicted" : "";
      setText(caption, `Error of each angle${dashed}`);
    },
  };
}
