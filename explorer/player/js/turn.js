// Your turn: the rotation that a student's choice stands for, and whether it helps.
import { bulges, DUST } from "./marks.js";
import { abs, conjugate, entries, normOf, phase, scaled, times } from "./matrix.js";
import { entryName, formatNumber, listed, symbol, VECTORS } from "./notation.js";
import { isRotation, PLAIN, turned, valueAt } from "./replay.js";
/** @import { Complex, Entry, Frame, Move, Step, Tape } from "./types.js" */

/** Whether a step is chosen to clear an entry. @param {Step | undefined} step */
export const isChoice = (step) => isRotation(step) && Boolean(step?.clears.length);

/** @param {Entry} a @param {Entry} b */
const same = (a, b) => a.join() === b.join();

/** @param {string} kind */
export const linesOf = (kind) => (kind === "left" ? "rows" : "columns");

/** What the next rotation is for, without naming it. @param {Tape} tape @param {Step} step */
export function aimOf({ pencil }, { clears, position, halfSwap, shift }) {
  const [name, row, column] = clears[0];
  if (name === "weight_vector") return "Qᴴw must be zero below its first entry.";
  if (name === "eigenvector")
    return "The eigenvector x is folded into its first entry, from the bottom up.";
  if (row > column + 1) return `${pencil ? "H and K" : "H"} must be zero below the subdiagonal.`;
  if (halfSwap || position !== null) {
    const [pole, matrix] =
      name === "K" ? ["∞", "K"] : [`z = ${formatNumber(shift ?? 0, 4)}`, "H − zK"];
    return `A pole ${pole} is a zero on the subdiagonal of ${matrix}, and it is wanted on position ${column + 1}.`;
  }
  if (name === "H-zK")
    return `The RQ factorization of ${symbol(name, pencil)} clears its subdiagonal from the bottom up.`;
  return "The node has to be cut off in the top left corner.";
}

/**
 * The rotation of this side that clears an entry against the one above it, or to its right.
 * @param {Frame} frame @param {Entry} at @param {string} kind @param {Complex | null} shift
 * @returns {Step}
 */
export function clearing(frame, at, kind, shift) {
  const [name, row, column] = at;
  const down = kind === "left" || VECTORS.includes(name);
  const index = down ? Math.max(row - 1, 0) : Math.min(column, frame.H.columns - 2);
  const [x, y] = [index, index + 1].map(
    (line) =>
      /** @type {Complex} */ (
        valueAt(frame, down ? [name, line, column] : [name, row, line], shift)
      ),
  );
  const length = Math.hypot(abs(x), abs(y));
  const second = (down ? row : column) > index;
  const c = abs(second ? x : y) / length;
  const s = second
    ? scaled(times(phase(x), conjugate(y)), 1 / length)
    : scaled(times(x, conjugate(phase(y))), -1 / length);
  const rotates = [...rotatedBy(kind), ...(name === "eigenvector" ? [name] : [])];
  /** @type {Step["sets"]} */
  const sets = name === "H-zK" ? [] : [[...at, 0]];
  return {
    ...PLAIN,
    kind,
    index,
    c,
    s: down ? s : conjugate(s),
    clears: [at],
    sets,
    shift,
    rotates,
  };
}

/** @param {string} kind */
const rotatedBy = (kind) => (kind === "left" ? ["H", "K", "Q", "weight_vector"] : ["H", "K"]);

/** The entries that have to be zero in the end, and are not.
 * @param {Tape} tape @param {Frame} frame @returns {Entry[]} */
function strays(tape, frame) {
  const weights = entries(frame.weight_vector).map(abs);
  const heavy = weights.flatMap((size, row) =>
    row && size > DUST * Math.hypot(...weights) ? [row] : [],
  );
  return [
    ...(tape.pencil ? ["H", "K"] : ["H"]).flatMap((name) => {
      const A = frame[name] ?? frame.H;
      return bulges(A, tape.band, normOf(A)).map(([i, j]) => /** @type {Entry} */ ([name, i, j]));
    }),
    ...heavy.map((row) => /** @type {Entry} */ (["weight_vector", row, 0])),
  ];
}

/**
 * @typedef {object} Verdict
 * @property {boolean} right Whether it is the tape's next step.
 * @property {string} text
 * @property {Move[]} moves The rotation, and the other half of its similarity. None if there is none.
 * @property {Entry[]} filled
 */

/**
 * @param {Tape} tape @param {Frame} frame @param {Step} wanted The tape's next step.
 * @param {Entry} at @param {string} kind @param {Complex | null} shift
 * @returns {Verdict}
 */
export function judge(tape, frame, wanted, at, kind, shift) {
  /** @param {Entry} one */
  const named = (one) => entryName(...one, tape.pencil);
  /** @param {string} text */
  const refusal = (text) => ({ right: false, text, moves: [], filled: [] });
  const size = abs(valueAt(frame, at, shift) ?? { re: 0, im: 0 });
  const asked = wanted.clears.some((one) => same(one, at));
  if (at[0] === "Q")
    return refusal("Q only collects the rotations. Choose an entry of another matrix.");
  if (!size && !(asked && kind === wanted.kind)) return refusal(`${named(at)} is zero already.`);
  if (at[0] === "weight_vector" && kind === "right")
    return refusal("A rotation of columns leaves Qᴴw as it is. Try the rows.");

  const mine = size ? clearing(frame, at, kind, shift) : wanted;
  const alike =
    Math.hypot(mine.c - wanted.c, mine.s.re - wanted.s.re, mine.s.im - wanted.s.im) < 1e-12;
  const right = kind === wanted.kind && mine.index === wanted.index && (asked || alike);
  const moves = [{ before: frame, step: right ? wanted : mine }];
  if (wanted.joined && !tape.pencil) {
    const other = kind === "left" ? "right" : "left";
    const step = { ...moves[0].step, kind: other, clears: [], sets: [], rotates: rotatedBy(other) };
    moves.push({ before: turned(moves[0], 1), step });
  }
  const after = turned(moves[moves.length - 1], 1);
  const [old, fresh] = [strays(tape, frame), strays(tape, after)];
  const filled = fresh.filter((one) => !old.some((other) => same(one, other)));

  const lines = `${linesOf(kind)} ${mine.index + 1}, ${mine.index + 2}`;
  const done = `Rotating ${lines} clears ${named(at)}`;
  const agent =
    moves.length > 1
      ? `With the same rotation of the ${linesOf(moves[1].step.kind)}, which keeps the eigenvalues, it`
      : "It";
  const fills = `${agent} fills in ${filled.length ? listed(filled.map(named)) : "nothing"}`;
  if (right) return { right, text: `Right. ${done}. ${fills}.`, moves, filled };

  // An entry of H − zI comes back after the right move too, so that is no reason against this one.
  const refilled =
    at[0] !== "H-zK" && abs(valueAt(after, at, shift) ?? { re: 0, im: 0 }) > 1e-8 * size;
  let why = `it is not ${named(at)} that stands in the way`;
  if (asked && at[1] > at[2] + 1) why = "from this side the bulge goes back the way it came";
  else if (asked && at[0] === "H-zK" && !tape.pencil)
    why = "the node goes to the top only by an RQ step, and RQ clears with columns";
  else if (asked) why = "it is the right entry, but the wrong side";
  else if (at[1] <= at[2] + 1 && (at[0] === "H" || at[0] === "K"))
    why = `${named(at)} is no bulge, and may stay`;
  const text = `That does not help: ${why}. ${done}. ${fills}${refilled ? `, and brings ${named(at)} back` : ""}.`;
  return { right, text, moves, filled };
}
