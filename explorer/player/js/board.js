// Several matrices and vectors of one frame, as large as they fit, with cells of one size.
import { Grid, MOST_DISCS, PADDING } from "./cells.js";
import { element } from "./dom.js";
import { marksOn } from "./marks.js";
import { normOf, shifted, ZERO } from "./matrix.js";
import { symbol, VECTORS } from "./notation.js";

/** @import { Cell, Frame, Host, Matrix, Scene, Step, Tape } from "./types.js" */

const GAP = 8; // pixels between two pictures
const THINNEST = 14; // pixels; of a long vector
const TITLED = 26; // pixels that a vector takes at least, for its title
const LARGEST = 130; // pixels; of a cell

/**
 * The largest cell with which these fit, and how many matrices then stand in a line.
 * The vectors end the first line.
 * @param {{width: number, height: number}} room
 * @param {{matrices: number, vectors: number, rows: number, columns: number}} content
 * @param {{left: number, top: number, bottom: number}} margins
 */
export function arrange({ width, height }, { matrices, vectors, rows, columns }, margins) {
  let best = { cell: 0, across: 1 };
  for (let across = matrices; across > 0; across--) {
    const lines = Math.ceil(matrices / across);
    const free = width - across * (margins.left + PADDING) - vectors * (2 * PADDING + GAP);
    const cell = Math.min(
      (free - GAP * (across - 1)) / (across * columns + vectors),
      (free - GAP * (across - 1) - vectors * TITLED) / (across * columns),
      (height / lines - margins.top - margins.bottom) / rows,
      LARGEST,
    );
    if (cell > best.cell) best = { cell, across };
  }
  return best;
}

/** The z of H − zK at this moment. @param {Pick<Scene, "tape" | "step" | "t">} scene */
export function shiftAt({ tape, step, t }) {
  const [last, next] = [tape.steps[step - 1]?.shift, tape.steps[step]?.shift];
  return (t < 1 ? null : next) ?? last ?? tape.shift ?? ZERO;
}

/** Whether a step's sentence speaks of H − zK, which must then be in sight.
 * @param {Step | undefined} step */
export const namesShifted = (step) => /H − z[KI]/.test(step?.text ?? "");

/** The vectors that a tape has at some step. @param {Tape} tape */
export const vectorsOf = ({ start, steps }) =>
  VECTORS.filter((name) => start[name] || steps.some((step) => step.arrays?.[name]));

export class Board {
  /** @type {Map<string, Grid>} */ #grids = new Map();
  /** @type {Record<string, number>} */ #norms = {};
  /** @type {Matrix | null} */ #shifted = null;
  /** @type {Tape | null} */ #tape = null;

  /** @param {Host} host @param {(cell: Cell | null, click: boolean) => void} pointed */
  constructor(host, pointed) {
    this.host = host;
    this.pointed = pointed;
    this.el = element("div", "chase-board");
    this.size = host.measure(this.el);
  }

  /** One norm for a whole chase, or untouched entries would change between steps.
   * @param {Tape} tape @param {string} name @param {Matrix | null} A */
  norm(tape, name, A) {
    if (tape !== this.#tape) [this.#tape, this.#norms] = [tape, { ...tape.extras.norms }];
    const first = tape.start[name === "H-zK" ? "H" : name] ?? A;
    if (first) this.#norms[name] ??= normOf(first);
    return this.#norms[name] ?? 1;
  }

  /** @param {Pick<Scene, "tape" | "step" | "t">} scene @param {Frame} frame @param {string} name */
  #matrix(scene, frame, name) {
    if (name !== "H-zK" || !frame.K) return frame[name] ?? null;
    this.#shifted = shifted(frame.H, frame.K, shiftAt(scene), this.#shifted);
    return this.#shifted;
  }

  /** @param {string} name */
  #grid(name) {
    const grid = this.#grids.get(name) ?? new Grid(this.host);
    if (!this.#grids.has(name)) {
      this.#grids.set(name, grid);
      grid.canvas.addEventListener("pointermove", (event) =>
        this.pointed(grid.cellAt(event), false),
      );
      grid.canvas.addEventListener("pointerleave", () => this.pointed(null, false));
      grid.canvas.addEventListener("click", (event) => this.pointed(grid.cellAt(event), true));
    }
    return grid;
  }

  /**
   * @param {Pick<Scene, "tape" | "step" | "t" | "own" | "frame" | "pointer" | "onlyTurned">} scene
   * @param {string[]} names
   * @param {object} [options]
   * @param {boolean} [options.numbers]
   * @param {boolean} [options.hints]
   * @param {{first: number, size: number} | null} [options.window]
   * @param {(name: string) => import("./marks.js").Marks} [options.more] Marks besides the tape's.
   */
  draw(scene, names, { numbers = false, hints = true, window = null, more } = {}) {
    const { tape, frame } = scene;
    for (const [name, grid] of this.#grids) if (!names.includes(name)) grid.canvas.remove();
    const vectors = names.filter((name) => VECTORS.includes(name));
    const matrices = names.filter((name) => !VECTORS.includes(name));
    // A matrix keeps its place and its cells' size when it loses a row.
    const all = matrices.flatMap((name) => [
      frame[name] ?? frame.H,
      tape.start[name] ?? tape.start.H,
    ]);
    const rows = window?.size ?? Math.max(...all.map((A) => A.rows));
    const columns = window?.size ?? Math.max(...all.map((A) => A.columns));
    const dropped = tape.steps.some((step, k) => k < scene.step && step.drops !== null);
    const first = window?.first ?? (dropped ? frame.H.rows - rows : 0);

    const text = this.host.presenting ? 1.5 : 1;
    const digits = `${frame.H.rows}`.length;
    const margins = { left: (9 + 7 * digits) * text, top: 25 * text, bottom: 18 * text };
    const content = { matrices: matrices.length, vectors: vectors.length, rows, columns };
    const best = arrange(this.size, content, margins);
    const high = rows <= MOST_DISCS && best.cell >= 6 ? Math.floor(best.cell) : best.cell;
    const thin = Math.max(high, THINNEST);
    const lane = Math.max(high, TITLED) + 2 * PADDING;
    const lines = Math.ceil(matrices.length / best.across);
    const wide = margins.left + columns * high + PADDING + GAP;
    const tall = margins.top + rows * high + margins.bottom;
    const total = best.across * wide - GAP + vectors.length * (lane + GAP);
    const [x0, y0] = [(this.size.width - total) / 2, (this.size.height - lines * tall) / 2];

    for (const name of [...matrices, ...vectors]) {
      const grid = this.#grid(name);
      const [vector, k] = [vectors.includes(name), matrices.indexOf(name)];
      const x = vector
        ? best.across * wide + vectors.indexOf(name) * (lane + GAP)
        : (k % best.across) * wide;
      const y = vector ? 0 : Math.floor(k / best.across) * tall;
      Object.assign(grid.canvas.style, {
        left: `${Math.round(x0 + x)}px`,
        top: `${Math.round(y0 + y)}px`,
      });
      if (!grid.canvas.parentNode) this.el.append(grid.canvas);
      const matrix = this.#matrix(scene, frame, name);
      const marks = { ...marksOn(scene, name, hints), ...more?.(name) };
      const title = tape.extras.titles?.[name] ?? symbol(name, tape.pencil);
      const picture = { name, title, matrix, vector, marks, norm: this.norm(tape, name, matrix) };
      const geometry = { ...margins, first, rows, columns, high, wide: high };
      const narrow = { columns: 1, wide: thin, left: (lane - thin) / 2 };
      if (high > 0)
        grid.draw(picture, vector ? { ...geometry, ...narrow } : geometry, numbers, scene);
    }
  }
}
