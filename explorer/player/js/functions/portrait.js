// Complex nodes: the modulus and phase of one column's function over the plane.
import { circle, element, stroke } from "../dom.js";
import { abs, entries } from "../matrix.js";
import { formatNumber } from "../notation.js";
import { ticks } from "../plot.js";
import { partsOf, Sampler } from "./columns.js";

/** @import { Complex, Host } from "../types.js" */
/** @import { Data } from "./columns.js" */
/** @import { Sheet, Showing } from "./strips.js" */

const FRAME = { left: 38, right: 8, top: 2, bottom: 15 };
const MOST_PRODUCTS = 8e6; // for all the functions: more of them get coarser pixels

/** Writes the colour of a value: a hue for its phase, and an opacity that grows with its modulus,
 * in bands that each double it. As `explorer.player.colours.phase_colours`.
 * @param {Uint8ClampedArray} out @param {number} at @param {number} re @param {number} im */
export function paintValue(out, at, re, im) {
  const size = Math.min(Math.sqrt(re * re + im * im), 1e150);
  const [u, v] = [re / size, im / size];
  const octaves = Math.log2(size);
  const shade = 0.88 + 0.12 * (octaves - Math.floor(octaves));
  out[at] = shade * (150 - 82 * u + 48 * v);
  out[at + 1] = shade * (150 - 80 * v);
  out[at + 2] = shade * (160 + 92 * u + 16 * v);
  out[at + 3] = (215 * size) / (size + 0.7);
}

/** @param {Complex} z */
function cssOf({ re, im }) {
  const rgba = new Uint8ClampedArray(4);
  paintValue(rgba, 0, re, im);
  return `rgb(${rgba[0]} ${rgba[1]} ${rgba[2]} / ${rgba[3] / 255})`;
}

export class Portrait {
  /** @param {Host} host @param {Data} data */
  constructor(host, data) {
    this.host = host;
    this.data = data;
    this.bitmap = element("canvas");
    this.key = "";
    /** @type {unknown} */
    this.painted = null;
    this.sampler = new Sampler([], new Float64Array(), new Float64Array());
    const nodes = entries(data.nodes);
    const around = boxOf(nodes);
    const near = data.functions
      .flatMap(({ poles }) => entries(poles))
      .filter(({ re, im }) => Math.hypot(re - around.x, im - around.y) < 4 * around.size);
    this.box = boxOf([...nodes, ...near]);
  }

  /** @param {Sheet} sheet @param {Showing} showing */
  draw({ context, width, height }, { columns, focus }) {
    const { data, box } = this;
    const { colours } = this.host;
    const [across, down] = [width - FRAME.left - FRAME.right, height - FRAME.top - FRAME.bottom];
    if (across < 10 || down < 10) return;
    const zoom = Math.min(across / box.wide, down / box.high) / 2.5;
    const [left, top] = [box.x - across / 2 / zoom, box.y + down / 2 / zoom];
    /** @param {Complex} z */
    const at = ({ re, im }) => [FRAME.left + (re - left) * zoom, FRAME.top + (top - im) * zoom];
    const column = columns[focus];
    const unit = column.height;

    if (this.key !== `${across} ${down}`) {
      this.key = `${across} ${down}`;
      const pixel = Math.max(1.5, data.shown * Math.sqrt((across * down) / MOST_PRODUCTS));
      const [wide, high] = [across, down].map((side) => Math.ceil(side / pixel));
      Object.assign(this.bitmap, { width: wide, height: high });
      const [x, y] = [0, 1].map(() => new Float64Array(wide * high));
      for (let i = 0; i < x.length; i++) {
        x[i] = left + (((i % wide) + 0.5) * across) / wide / zoom;
        y[i] = top - ((Math.floor(i / wide) + 0.5) * down) / high / zoom;
      }
      this.sampler = new Sampler(data.functions, x, y);
      this.painted = null;
    }
    if (this.painted !== column) {
      this.painted = column;
      const [re, im] = this.sampler.sum(column.factors);
      const image = new ImageData(this.bitmap.width, this.bitmap.height);
      for (let i = 0; i < re.length; i++) paintValue(image.data, 4 * i, re[i] / unit, im[i] / unit);
      this.bitmap.getContext("2d")?.putImageData(image, 0, 0);
    }
    context.drawImage(this.bitmap, FRAME.left, FRAME.top, across, down);

    context.fillStyle = colours.muted;
    context.textAlign = "center";
    for (const re of ticks(left, left + across / zoom, across / 60)) {
      context.fillText(formatNumber(re, 4), at({ re, im: 0 })[0], height - 6);
    }
    context.textAlign = "right";
    for (const im of ticks(top - (down - 5) / zoom, top - 5 / zoom, down / 40)) {
      context.fillText(formatNumber({ re: 0, im }, 4), FRAME.left - 4, at({ re: 0, im })[1], 34);
    }
    context.beginPath();
    context.rect(FRAME.left, FRAME.top, across, down);
    context.strokeStyle = colours.line;
    context.stroke();
    context.clip();

    const parts = partsOf(data, column.factors);
    context.strokeStyle = colours.ink;
    context.lineWidth = 1.3;
    for (const [x, y] of entries(parts.length === 1 ? parts[0].zeros : null).map(at)) {
      context.strokeRect(x - 3, y - 3, 6, 6);
    }
    for (const [x, y] of entries(parts.at(-1)?.poles).map(at)) {
      for (const [ink, thick] of /** @type {const} */ ([
        [colours.paper, 5],
        [colours.pole, 2],
      ])) {
        for (const k of [-4, 4]) stroke(context, ink, thick, [x - 4, y - k], [x + 4, y + k]);
      }
    }
    const values = entries(column.values);
    for (const [i, [x, y]] of entries(data.nodes).map(at).entries()) {
      if (Number.isNaN(values[i].re)) continue;
      const value = { re: values[i].re / unit, im: values[i].im / unit };
      const radius = i === data.moving ? 8 : values.length > 16 ? 3.5 : 6;
      circle(context, x, y, radius);
      for (context.fillStyle of [colours.paper, cssOf(value)]) context.fill();
      context.strokeStyle = colours.ink;
      context.lineWidth = i === data.moving ? 2.2 : 1;
      context.stroke();
      const reach = abs(value) > 1e-6 ? radius / abs(value) : 0;
      stroke(context, colours.ink, 1, [x, y], [x + reach * value.re, y - reach * value.im]);
    }
  }
}

/** A key to the hues, for the caption. */
export function hueKey() {
  const names = { "+": [4, 0], i: [0, 4], "−": [-4, 0], "−i": [0, -4] };
  return Object.entries(names).map(([name, [re, im]]) => {
    const swatch = element("span", "chase-hue", name);
    swatch.style.background = cssOf({ re: 0.99 * re, im: 0.99 * im });
    return swatch;
  });
}

/** The middle of these points, and half their extent. @param {Complex[]} points */
function boxOf(points) {
  const [[x, wide], [y, high]] = /** @type {const} */ (["re", "im"]).map((part) => {
    const all = points.map((z) => z[part] / 2);
    return [Math.max(...all) + Math.min(...all), Math.max(...all) - Math.min(...all)];
  });
  const size = Math.max(wide, high) || Math.hypot(x, y) || 1;
  return { x, y, size, wide: Math.max(wide, size / 10), high: Math.max(high, size / 10) };
}
