// The poles of a pencil as they stand: the ratios of the subdiagonals of H and K.
import { abs, divide, entry } from "./matrix.js";
/** @import { Complex, Frame, Scene } from "./types.js" */

/** The pole on one position, or null while both entries are zero.
 * @param {Frame} frame @param {number} i @param {number} huge A larger ratio is rounding error in ∞.
 * @returns {Complex | null} */
export function poleAt({ H, K }, i, huge) {
  if (!K) return null;
  const [h, k] = [entry(H, i + 1, i), entry(K, i + 1, i)];
  if (abs(h) === 0 && abs(k) === 0) return null;
  return abs(h) > huge * abs(k) ? { re: Infinity, im: 0 } : divide(h, k);
}

/**
 * The poles by position, which of them travels, and the first of two that are being swapped.
 * Halfway through a swap the ratios are not the poles, so those two are given as they were before.
 * @param {Pick<Scene, "replay" | "rest" | "goal">} scene
 */
export function polesOf({ replay, rest, goal }) {
  const { steps } = replay.tape;
  const poles = Array.from({ length: Math.max(rest.H.rows - 1, 0) }, (_, i) =>
    poleAt(rest, i, replay.huge),
  );
  const last = steps[goal - 1];
  if (!last?.halfSwap) return { poles, travelling: last?.position ?? null, swapping: null };
  poles.splice(last.index, 2, ...replay.swapped[goal]);
  const arrival = steps[goal]?.position;
  return { poles, travelling: last.index + Number(arrival === last.index), swapping: last.index };
}
