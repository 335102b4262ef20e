// What is marked on a matrix at one moment. Each mark has one meaning.
import { abs, entry } from "./matrix.js";
/** @import { Entry, Matrix, Scene, Tape } from "./types.js" */

export const DUST = 1e-14; // times the norm: a smaller entry outside the band is no bulge

/**
 * @typedef {object} Marks
 * @property {number} [rows] The first of the two rows that were just rotated.
 * @property {number} [columns]
 * @property {Matrix} [changed] The places, counted row by row, that a snapshot changed.
 * @property {Tape["band"]} [band] Entries outside it are bulges.
 * @property {number[][]} [next] Entries that are about to be cleared.
 * @property {number[][]} [cleared]
 * @property {number[][]} [faults]
 * @property {number[][]} [picked] By the student.
 * @property {number} [travelling] A position on the subdiagonal; halfway between two in a swap.
 */

/** @param {Entry[]} marked @param {string} name */
export const placesIn = (marked, name) =>
  marked.filter((one) => one[0] === name).map(([, row, column]) => [row, column]);

/**
 * @param {Pick<Scene, "tape" | "step" | "t" | "own">} scene @param {string} name
 * @param {boolean} hints Whether to give away what is cleared next.
 * @returns {Marks}
 */
export function marksOn({ tape, step, t, own }, name, hints) {
  const last = own?.step ?? tape.steps[step - 1];
  const [left, right] = ["left", "right"].map((side) =>
    last?.kind === side ? last.index : undefined,
  );
  const changed = last?.patches?.[name]?.at;
  const faults = tape.fault?.step === step ? placesIn(tape.fault.entries, name) : [];
  // Q takes up the rotations from the left in its columns, and Z those from the right.
  if (name === "Q" || name === "Z")
    return { columns: name === "Q" ? left : right, changed, faults };
  const coming = t < 1 ? last : hints && !own ? tape.steps[step] : undefined;
  const clearing = {
    next: placesIn(coming?.clears ?? [], name),
    cleared: placesIn(t < 1 ? [] : (last?.clears ?? []), name),
  };
  if (name === "weight_vector" || name === "eigenvector") {
    return { ...clearing, rows: last?.rotates.includes(name) ? last.index : undefined };
  }
  const travelling = last?.halfSwap ? last.index + 0.5 : (last?.position ?? undefined);
  return { ...clearing, rows: left, columns: right, changed, faults, travelling, band: tape.band };
}

/**
 * The entries outside the band that stand out from rounding dust, the largest first.
 * @param {Matrix} A @param {Tape["band"]} band @param {number} norm
 */
export function bulges(A, [lower, upper], norm, most = Infinity) {
  const { rows, columns, re, im } = A;
  const dust = DUST * norm;
  /** @type {number[]} */
  let found = [];
  for (let i = 0; i < rows; i++) {
    const below = Math.min(i - (lower ?? rows), columns);
    const above = i + (upper ?? columns) + 1;
    for (const [from, to] of [
      [0, below],
      [above, columns],
    ]) {
      for (let k = i * columns + from; k < i * columns + to; k++) {
        if (Math.abs(re[k]) + (im ? Math.abs(im[k]) : 0) > dust) found.push(k);
      }
    }
    if (found.length > 50 * most) return []; // so full a matrix has no bulge to point at
  }
  /** @param {number} k */
  const size = (k) => abs(entry(A, 0, k));
  found.sort((a, b) => size(b) - size(a));
  found = found.filter((k) => size(k) > 1e-5 * size(found[0])).slice(0, most);
  return found.map((k) => [Math.floor(k / columns), k % columns]);
}
