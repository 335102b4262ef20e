// Walking along a tape. The rules are those at the top of explorer/tape/replay.py.

import {
  abs,
  conjugate,
  copy,
  entry,
  identity,
  normOf,
  phase,
  rotate,
  scaled,
  setEntry,
  times,
  without,
  ZERO,
} from "./matrix.js";
import { VECTORS } from "./notation.js";
import { poleAt } from "./poles.js";

/** @import { Complex, Entry, Frame, Matrix, Move, Step, Tape } from "./types.js" */

const CHECKPOINTS = 8;

/** A step that does nothing. @type {Step} */
export const PLAIN = {
  kind: "note",
  index: 0,
  c: 1,
  s: ZERO,
  phase: "",
  text: "",
  clears: [],
  shift: null,
  sets: [],
  rotates: [],
  joined: false,
  halfSwap: false,
  position: null,
  finishes: null,
  factors: null,
  drops: null,
  arrays: null,
  patches: null,
  keeps: null,
};

/** @param {Step | undefined} step */
export const isRotation = (step) => Boolean(step?.rotates.length);

/** Makes the steps of a tape from its columns. @param {Tape} tape */
export function completed(tape) {
  const { c, s, ...lists } = tape.columns;
  const fields = Object.entries(lists);
  tape.steps ??= Array.from({ length: c?.rows ?? 0 }, (_, k) => {
    /** @type {Step & Record<string, any>} */
    const step = { ...PLAIN, ...tape.rare[k], c: c.re[k], s: entry(s, k) };
    for (const [name, list] of fields) step[name] = list[k];
    step.halfSwap = step.joined && typeof lists.position[k + 1] === "number";
    return step;
  });
  withK(tape.start);
  return tape;
}

/** @param {Frame} frame */
function withK(frame) {
  if (frame.H.rows === frame.H.columns) frame.K ??= identity(frame.H.rows);
}

/** @param {Frame} frame @param {Frame | null} [into] Storage to reuse. @returns {Frame} */
function clone(frame, into) {
  const arrays = Object.entries(frame).map(([name, A]) => [name, A && copy(A, into?.[name])]);
  return Object.fromEntries(arrays);
}

/** An entry of a frame, or null if it has no such entry.
 * @param {Frame} frame @param {Entry} at @param {Complex | null} shift The z of "H-zK". */
export function valueAt(frame, [name, row, column], shift) {
  const A = frame[name === "H-zK" ? "H" : name];
  if (!A || row < 0 || row >= A.rows || column >= A.columns) return null;
  const value = entry(A, row, column);
  if (name !== "H-zK" || !frame.K) return value;
  const { re, im } = times(shift ?? ZERO, entry(frame.K, row, column));
  return { re: value.re - re, im: value.im - im };
}

/** @param {Frame} frame @param {Step} step @param {number} c @param {Complex} s */
function rotateAll(frame, { kind, index, rotates }, c, s) {
  for (const name of rotates) {
    const A = frame[name];
    const rows = name !== "Q" && (kind === "left" || VECTORS.includes(name));
    if (A) rotate(A, rows, index, c, rows ? s : conjugate(s));
  }
}

/** @param {Frame} frame @param {Step} step */
function setAll(frame, { sets, shift }) {
  for (const [name, row, column, value] of sets) {
    const [A, K] = [frame[name], frame.K];
    if (A)
      setEntry(
        A,
        row,
        A.columns > 1 ? column : 0,
        typeof value === "number" ? { re: value, im: 0 } : value,
      );
    for (let i = row; name === "H-zK" && K && i < K.rows; i++) {
      setEntry(frame.H, i, column, times(shift ?? ZERO, entry(K, i, column)));
    }
  }
}

/** Multiplies the rows by d̄, the columns by d, or both.
 * @param {Matrix | null} A @param {Matrix} d @param {boolean} rows @param {boolean} columns */
function scale(A, d, rows, columns) {
  if (!A) return;
  if (d.im) A.im ??= new Float64Array(A.re.length);
  const { re, im } = A;
  for (let i = 0, k = 0; i < A.rows; i++) {
    const [a, b] = rows ? [d.re[i], -(d.im?.[i] ?? 0)] : [1, 0];
    for (let j = 0; j < A.columns; j++, k++) {
      const p = columns ? d.re[j] : 1;
      const q = columns && d.im ? d.im[j] : 0;
      const x = re[k];
      const y = im ? im[k] : 0;
      re[k] = x * (a * p - b * q) - y * (a * q + b * p);
      if (im) im[k] = x * (a * q + b * p) + y * (a * p - b * q);
    }
  }
}

/** @param {Matrix} A */
function cutOff(A) {
  const B = without(A, 0, 0);
  for (let i = 2; i < B.rows; i++) {
    for (const part of [B.re, B.im]) part?.fill(0, i * B.columns, i * B.columns + i - 1);
  }
  return B;
}

/** Takes one step, in place. @param {Frame} frame @param {Step} step @param {boolean} pencil */
function advance(frame, step, pencil) {
  rotateAll(frame, step, step.c, step.s);
  setAll(frame, step);
  const { factors, drops } = step;
  if (factors) {
    for (const A of [frame.H, frame.K]) scale(A, factors, true, !pencil);
    scale(frame.Q, factors, false, true);
    scale(frame.weight_vector, factors, true, false);
  }
  if (drops !== null) {
    const { H, K, Q, weight_vector, nodes, weights } = frame;
    Object.assign(frame, {
      H: cutOff(H),
      K: pencil && K ? cutOff(K) : null,
      Q: Q && without(Q, drops, 0),
      weight_vector: weight_vector && without(weight_vector, 0),
      nodes: nodes && without(nodes, drops),
      weights: weights && without(weights, drops),
      eigenvector: null,
    });
  }
  for (const [name, A] of Object.entries(step.arrays ?? {}))
    frame[name] = A && copy(A, frame[name]);
  for (const [name, { at, to }] of Object.entries(step.patches ?? {})) {
    const A = /** @type {Matrix} */ (frame[name]);
    for (let k = 0; k < at.rows; k++) setEntry(A, 0, at.re[k], entry(to, k));
  }
  for (const [name, { re: keep }] of Object.entries(step.keeps ?? {})) {
    const { re, im } = /** @type {Matrix} */ (frame[name]);
    for (let k = 0; k < keep.length; k++) {
      re[k] *= keep[k];
      if (im) im[k] *= keep[k];
    }
  }
  withK(frame);
}

/**
 * The frame when a rotation has turned by the part t of its angle. With c = cos θ and
 * s = e^{iφ} sin θ, that by tθ is a rotation too.
 * @param {Move} move @param {number} t @param {Frame | null} [into]
 */
export function turned({ before, step }, t, into) {
  const frame = clone(before, into);
  const angle = t * Math.atan2(abs(step.s), step.c);
  if (t < 1) rotateAll(frame, step, Math.cos(angle), scaled(phase(step.s), Math.sin(angle)));
  else {
    rotateAll(frame, step, step.c, step.s);
    setAll(frame, step);
  }
  return frame;
}

/** @typedef {{entries: Entry[], values: Complex[], shift: Complex | null, clears: boolean}} Pair */

/**
 * The two entries that chose a rotation, the cleared one second. For a rotation that clears
 * nothing they are the outermost two of H, where it fills in.
 * @param {Move} move @returns {Pair}
 */
export function pairOf({ before, step }) {
  const { index, kind, clears, shift } = step;
  /** @param {Entry} at */
  const value = (at) => valueAt(before, at, shift) ?? ZERO;
  /** @param {Entry} at @returns {Entry} */
  const partner = ([name, row, column]) =>
    kind === "left" || VECTORS.includes(name)
      ? [name, 2 * index + 1 - row, column]
      : [name, row, 2 * index + 1 - column];
  /** @param {Entry} at */
  const length = (at) => Math.hypot(abs(value(at)), abs(value(partner(at))));
  /** @type {Entry} */
  let second = kind === "left" ? ["H", index + 1, 0] : ["H", before.H.rows - 1, index];
  if (clears.length) second = clears.reduce((a, b) => (length(b) > length(a) ? b : a));
  else if (kind === "left") while (!length(second) && second[2] < index) second[2]++;
  else while (!length(second) && second[1] > index) second[1]--;
  const entries = [partner(second), second];
  return { entries, values: entries.map(value), shift, clears: clears.length > 0 };
}

/**
 * The frames of a tape. Undoing a rotation would leave dust where there were zeros, so the way
 * back starts from one of a few frames that are kept.
 */
export class Replay {
  /** @type {Pair[]} By step, for those that have been passed. */ pairs = [];
  /** @type {(Complex | null)[][]} By step: the two poles before a half-swap. */ swapped = [];
  /** @type {Frame[]} */ #kept;
  /** @type {Move | null} */ #move = null;
  /** @type {Frame | null} */ #scratch = null;
  #frame;
  #position;
  #gap;

  /** @param {Tape} tape */
  constructor(tape) {
    const { start, held } = tape;
    this.tape = tape;
    this.#kept = [start];
    this.#frame = start;
    this.#position = held[0];
    this.#gap = Math.max(16, Math.ceil((held[1] - held[0]) / CHECKPOINTS));
    /** A larger ratio of H to K is rounding error in a pole at ∞. */
    this.huge = tape.pencil && start.K ? (1e13 * normOf(start.H)) / normOf(start.K) : Infinity;
  }

  /** @param {number} step */
  holds(step) {
    return this.tape.held[0] <= step && step <= this.tape.held[1];
  }

  /** The frame after so many steps. It is valid until the next call. @param {number} wanted */
  seek(wanted) {
    const { steps, pencil, held, start } = this.tape;
    const target = Math.max(held[0], Math.min(wanted, held[1], steps.length));
    if (target === held[0]) return start;
    const k = Math.min(Math.floor((target - held[0]) / this.#gap), this.#kept.length - 1);
    const from = held[0] + k * this.#gap;
    if (this.#frame === start || target < this.#position || from > this.#position) {
      this.#frame = clone(this.#kept[k], this.#frame === start ? null : this.#frame);
      this.#position = from;
    }
    const frame = this.#frame;
    while (this.#position < target) {
      const step = steps[this.#position++];
      if (isRotation(step)) this.pairs[this.#position] ??= pairOf({ before: frame, step });
      if (step.halfSwap) {
        this.swapped[this.#position] ??= [0, 1].map((n) =>
          poleAt(frame, step.index + n, this.huge),
        );
      }
      advance(frame, step, pencil);
      if (this.#position - held[0] === this.#kept.length * this.#gap) this.#kept.push(clone(frame));
    }
    return frame;
  }

  /** The frame when step number `number` has gone the part t of its way.
   * @param {number} number @param {number} t */
  turning(number, t) {
    const step = this.tape.steps[number - 1];
    if (t >= 1 || !isRotation(step)) return this.seek(number);
    if (this.#move?.step !== step) {
      this.#move = { step, before: clone(this.seek(number - 1), this.#move?.before) };
      this.seek(number);
    }
    this.#scratch = turned(this.#move, t, this.#scratch);
    return this.#scratch;
  }
}
