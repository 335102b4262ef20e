// Values against the step, on a logarithmic axis.
import { circle, Surface, stroke } from "./dom.js";

/** @import { Host } from "./types.js" */

const MARGIN = { left: 38, right: 12, top: 6, bottom: 16 };
const MOST_DOTS = 40;

/** @typedef {{x: ArrayLike<number>, y: ArrayLike<number>, colour: string, dashes?: number[]}} Series */

/** Round numbers from `low` to `high`, at most about `count`.
 * @param {number} low @param {number} high @param {number} count */
export function ticks(low, high, count, least = 0) {
  const rough = Math.max((high - low) / Math.max(count, 1), least);
  if (!(rough > 0 && rough < Infinity)) return [];
  const unit = 10 ** Math.floor(Math.log10(rough));
  const gap = unit * ([1, 2, 5].find((k) => k * unit >= rough) ?? 10);
  const first = Math.ceil(low / gap);
  const length = Math.min(Math.floor(high / gap) - first + 1, 50);
  return Array.from({ length }, (_, k) => (first + k) * gap);
}

export class LogPlot {
  /** @param {Host} host */
  constructor(host) {
    this.host = host;
    this.surface = new Surface(host);
    this.el = this.surface.el;
    this.el.classList.add("chase-log");
    this.length = 0;
    this.el.addEventListener("click", ({ offsetX }) => {
      const across = this.surface.size.width - MARGIN.left - MARGIN.right;
      host.go(Math.round(((offsetX - MARGIN.left) / across) * this.length));
    });
  }

  /**
   * Values beyond `low` and `high`, such as zero, are drawn on the edge. NaN leaves a gap.
   * @param {{series: Series[], length: number, step: number, low?: number, high?: number,
   *   noun?: string}} plot
   */
  draw({ series, length, step, low = 1e-18, high = 10, noun = "step" }) {
    const { context, width, height } = this.surface.begin();
    const { colours } = this.host;
    const [bottom, top] = [Math.log10(low), Math.log10(high)];
    const [floor, right] = [height - MARGIN.bottom, width - MARGIN.right];
    /** @param {number} at */
    const x = (at) => MARGIN.left + ((right - MARGIN.left) * at) / (length || 1);
    /** @param {number} value */
    const y = (value) => {
      const decades = Math.log10(Math.min(Math.max(value, low), high)) - bottom;
      return floor - ((floor - MARGIN.top) * decades) / (top - bottom);
    };
    this.length = length;

    context.fillStyle = colours.muted;
    context.textAlign = "right";
    const gap = 2 ** Math.max(0, Math.ceil(Math.log2(((top - bottom) * 22) / Math.max(floor, 22))));
    for (let power = Math.ceil(bottom / gap) * gap; power <= top; power += gap) {
      const level = y(10 ** power);
      stroke(context, colours.line, 1, [MARGIN.left, level], [right, level]);
      context.fillText(power ? `1e${power}` : "1", MARGIN.left - 4, level);
    }
    context.fillText(noun, MARGIN.left - 6, height - 6, MARGIN.left - 6);
    context.textAlign = "center";
    for (const at of ticks(0, length, width / 55, 1)) context.fillText(`${at}`, x(at), height - 6);
    if (low < Number.EPSILON && Number.EPSILON < high) {
      context.fillText("ε", width - 5, y(Number.EPSILON));
    }
    stroke(context, colours.active, 2, [x(step), MARGIN.top], [x(step), floor]);

    for (const line of series) {
      const points = Array.from(line.x, (at, k) => [x(at), y(line.y[k])]);
      context.setLineDash(line.dashes ?? []);
      context.beginPath();
      points.forEach(([px, py], k) => {
        if (k && Number.isNaN(points[k - 1][1])) context.moveTo(px, py);
        else context.lineTo(px, py);
      });
      context.strokeStyle = context.fillStyle = line.colour;
      context.lineWidth = 1.5;
      context.stroke();
      for (const [px, py] of points.length <= MOST_DOTS ? points : []) {
        circle(context, px, py, 1.8);
        context.fill();
      }
    }
  }
}
