// Complex numbers and dense matrices: as much as replaying a tape needs.
/** @import { Complex, Matrix } from "./types.js" */

export const ZERO = { re: 0, im: 0 };

/** @param {Complex} z */
export const abs = (z) => Math.hypot(z.re, z.im);

/** @param {Complex} z @returns {Complex} */
export const conjugate = (z) => ({ re: z.re, im: -z.im });

/** @param {Complex} a @param {Complex} b @returns {Complex} */
export const times = (a, b) => ({ re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re });

/** @param {Complex} z @param {number} x @returns {Complex} */
export const scaled = (z, x) => ({ re: z.re * x, im: z.im * x });

/** z ÷ |z|, or 1 for zero. @param {Complex} z @returns {Complex} */
export function phase(z) {
  const size = abs(z);
  return size ? { re: z.re / size, im: z.im / size } : { re: 1, im: 0 };
}

/** @param {Complex} a @param {Complex} b */
export const divide = (a, b) => scaled(times(phase(a), conjugate(phase(b))), abs(a) / abs(b));

/** @param {number} rows @param {number} columns @returns {Matrix} */
export function zeros(rows, columns, complex = false) {
  const size = rows * columns;
  return { rows, columns, re: new Float64Array(size), im: complex ? new Float64Array(size) : null };
}

/** @param {number} size */
export function identity(size) {
  const A = zeros(size, size);
  for (let i = 0; i < size; i++) A.re[i * size + i] = 1;
  return A;
}

/** Reuses the storage of `into` where it fits. @param {Matrix} A @param {Matrix | null} [into] */
export function copy(A, into) {
  if (into?.rows !== A.rows || into.columns !== A.columns || (A.im && !into.im)) {
    return { ...A, re: A.re.slice(), im: A.im?.slice() ?? null };
  }
  into.re.set(A.re);
  if (A.im) into.im?.set(A.im);
  else into.im?.fill(0);
  return into;
}

/** @param {Matrix} A @param {number} i @returns {Complex} */
export function entry(A, i, j = 0) {
  const k = i * A.columns + j;
  return { re: A.re[k], im: A.im ? A.im[k] : 0 };
}

/** @param {Matrix} A @param {number} i @param {number} j @param {Complex} z */
export function setEntry(A, i, j, z) {
  const k = i * A.columns + j;
  A.re[k] = z.re;
  if (z.im !== 0) A.im ??= new Float64Array(A.re.length);
  if (A.im) A.im[k] = z.im;
}

/** The entries of a vector. @param {Matrix | null | undefined} A */
export const entries = (A) => (A ? Array.from({ length: A.rows }, (_, i) => entry(A, i)) : []);

/**
 * Replaces rows, or columns, x = i and y = i + 1 by cx + sy and cy − s̄x.
 * @param {Matrix} A @param {boolean} rows @param {number} i @param {number} c @param {Complex} s
 */
export function rotate(A, rows, i, c, s) {
  if (s.im !== 0) A.im ??= new Float64Array(A.re.length);
  const { re, im } = A;
  const { re: sr, im: si } = s;
  const [along, across, count] = rows ? [1, A.columns, A.columns] : [A.columns, 1, A.rows];
  for (let n = 0, x = i * across; n < count; n++, x += along) {
    const y = x + across;
    const xr = re[x];
    const yr = re[y];
    if (im) {
      const xi = im[x];
      const yi = im[y];
      re[x] = c * xr + (sr * yr - si * yi);
      im[x] = c * xi + (sr * yi + si * yr);
      re[y] = c * yr - (sr * xr + si * xi);
      im[y] = c * yi - (sr * xi - si * xr);
    } else {
      re[x] = c * xr + sr * yr;
      re[y] = c * yr - sr * xr;
    }
  }
}

/** A without one row and one column; −1 keeps all. @param {Matrix} A @param {number} row */
export function without(A, row, column = -1) {
  const B = zeros(A.rows - Number(row >= 0), A.columns - Number(column >= 0), Boolean(A.im));
  let to = 0;
  for (let i = 0; i < A.rows; i++) {
    for (let j = 0; j < A.columns && i !== row; j++) {
      if (j === column) continue;
      B.re[to] = A.re[i * A.columns + j];
      if (A.im && B.im) B.im[to] = A.im[i * A.columns + j];
      to++;
    }
  }
  return B;
}

/** H − zK. @param {Matrix} H @param {Matrix} K @param {Complex} z @param {Matrix | null} [into] */
export function shifted(H, K, z, into) {
  const A = copy(H, into);
  if (K.im || z.im) A.im ??= new Float64Array(A.re.length);
  for (let k = 0; k < A.re.length; k++) {
    const im = K.im ? K.im[k] : 0;
    A.re[k] -= z.re * K.re[k] - z.im * im;
    if (A.im) A.im[k] -= z.re * im + z.im * K.re[k];
  }
  return A;
}

/** A cheap stand-in for the 2-norm: the largest of a column, or 1 for zero. @param {Matrix} A */
export function normOf({ re, im, rows, columns }) {
  let largest = 0;
  for (let k = 0; k < re.length; k++) {
    const size = Math.max(Math.abs(re[k]), im ? Math.abs(im[k]) : 0);
    if (size > largest && size < Infinity) largest = size;
  }
  if (!largest) return 1;
  const sums = new Float64Array(columns);
  for (let i = 0, k = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++, k++) {
      const x = re[k] / largest;
      const y = im ? im[k] / largest : 0;
      if (x * x + y * y < Infinity) sums[j] += x * x + y * y;
    }
  }
  return largest * Math.sqrt(Math.max(...sums));
}
