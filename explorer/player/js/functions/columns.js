// The columns of Q as functions, as explorer/player/functions.py finds them, at any point of a turn.
import { conjugate, divide, entries, entry, rotate, setEntry, zeros } from "../matrix.js";
/** @import { Complex, Matrix, Step } from "../types.js" */

/** @typedef {{zeros: Matrix, poles: Matrix, point: Complex, value: Complex}} Factored */

/**
 * @typedef {object} Column
 * @property {number} step
 * @property {number} place
 * @property {"old" | "new" | "alone" | "mixed" | "wrong" | "gone"} status
 * @property {boolean} [turning] It is on its way to what its name and status say.
 * @property {string} name
 * @property {string} note
 * @property {Matrix} values At the nodes.
 * @property {Matrix} factors Its curve: the coefficient of each of `Data.functions`.
 * @property {number} height The size of value that its picture makes room for.
 * @property {Matrix | null} goal The curve that it is yet to take, for a height of 1.
 */

/**
 * @typedef {object} Data
 * @property {Matrix} nodes
 * @property {number | null} moving
 * @property {Factored[]} functions
 * @property {Column[]} columns
 * @property {(number | null)[]} goals
 * @property {number} shown
 * @property {number[]} focus
 * @property {boolean} real
 * @property {string} letter
 */

/** Every column that is followed, after `step` steps. @param {Data} data @param {number} step */
export function columnsAt(data, step) {
  /** @type {Column[]} */
  const columns = [];
  for (const column of data.columns) if (column.step <= step) columns[column.place] = column;
  return columns;
}

/** How many columns a deflation has dropped. @param {Column[]} columns */
export const droppedFrom = (columns) => Number(columns[0].status === "gone");

/**
 * The columns while step `step` has turned by t. Q takes up the rotations of rows.
 * @param {Data} data @param {Step[]} steps @param {number} step @param {number} t
 */
export function columnsTurned(data, steps, step, t) {
  const columns = columnsAt(data, step);
  const last = steps[step - 1];
  if (t >= 1 || last?.kind !== "left") return columns;
  const before = columnsAt(data, step - 1);
  const places = [0, 1].map((k) => last.index + droppedFrom(columns) + k);
  if (places[1] >= columns.length) return columns;
  const [values, factors] = /** @type {const} */ (["values", "factors"]).map((part) => {
    const [from, to] = [before, columns].map((all) => places.map((place) => all[place][part]));
    return turnPair(from, to, last, t);
  });
  places.forEach((place, k) => {
    const turned = { values: values[k], factors: factors[k], goal: before[place].goal };
    const height = before[place].height ** (1 - t) * columns[place].height ** t;
    columns[place] = { ...columns[place], ...turned, height, turning: true };
  });
  return columns;
}

/**
 * Two vectors, turned by the share t of a rotation. Where the whole rotation does not reach `to`,
 * as when a curve is written in another basis after it, the difference is blended in.
 * @param {Matrix[]} from @param {Matrix[]} to @param {Step} step @param {number} t
 */
function turnPair(from, to, { c, s }, t) {
  const size = Math.hypot(s.re, s.im);
  const [part, whole] = [t, 1].map((share) => {
    const angle = share * Math.atan2(size, c);
    const sine = size && Math.sin(angle) / size;
    const pair = zeros(from[0].rows, 2);
    for (const k of [0, 1])
      for (const [i, z] of entries(from[k]).entries()) setEntry(pair, i, k, z);
    rotate(pair, false, 0, Math.cos(angle), conjugate({ re: s.re * sine, im: s.im * sine }));
    return pair;
  });
  return to.map((goal, k) => {
    const result = zeros(goal.rows, 1);
    for (let i = 0; i < goal.rows; i++) {
      const [now, end, wanted] = [entry(part, i, k), entry(whole, i, k), entry(goal, i)];
      const re = now.re + t * (wanted.re - end.re);
      setEntry(result, i, 0, { re, im: now.im + t * (wanted.im - end.im) });
    }
    return result;
  });
}

/** The functions that a curve is made of. @param {Data} data @param {Matrix} factors */
export const partsOf = (data, { re, im }) => data.functions.filter((_, k) => re[k] || im?.[k]);

/** Values at fixed points. Each function is evaluated once, when it is first needed. */
export class Sampler {
  /** @param {Factored[]} functions @param {Float64Array} x @param {Float64Array} y */
  constructor(functions, x, y) {
    this.functions = functions;
    this.x = x;
    this.y = y;
    /** @type {Float64Array[][]} */
    this.known = [];
  }

  /** The real and imaginary parts of Σ factors[k] × function k. @param {Matrix} factors */
  sum(factors) {
    const [re, im] = [0, 1].map(() => new Float64Array(this.x.length));
    for (const [k, { re: a, im: b }] of entries(factors).entries()) {
      if (!a && !b) continue;
      this.known[k] ??= this.evaluate(this.functions[k]);
      const [u, v] = this.known[k];
      for (let i = 0; i < re.length; i++) {
        re[i] += a * u[i] - b * v[i];
        im[i] += a * v[i] + b * u[i];
      }
    }
    return [re, im];
  }

  /** @param {Factored} f */
  evaluate(f) {
    const { x, y } = this;
    const re = new Float64Array(x.length).fill(f.value.re);
    const im = new Float64Array(x.length).fill(f.value.im);
    for (const roots of [f.zeros, f.poles]) {
      const isPole = roots === f.poles;
      for (const root of entries(roots)) {
        const gap = { re: f.point.re - root.re, im: f.point.im - root.im };
        const unit = divide({ re: 1, im: 0 }, gap);
        for (let i = 0; i < x.length; i++) {
          let a = (x[i] - root.re) * unit.re - (y[i] - root.im) * unit.im;
          let b = (x[i] - root.re) * unit.im + (y[i] - root.im) * unit.re;
          if (isPole) {
            const square = a * a + b * b;
            a /= square;
            b /= -square;
          }
          const next = re[i] * a - im[i] * b;
          im[i] = re[i] * b + im[i] * a;
          re[i] = next;
        }
      }
    }
    return [re, im];
  }
}
