// Numbers and names as the page writes them. Rows and columns count from 1 here, as in the paper.
/** @import { Complex } from "./types.js" */

/** @type {Record<string, string>} */
const SYMBOLS = { weight_vector: "Qᴴw", eigenvector: "x" };
export const VECTORS = ["weight_vector", "eigenvector"];

/** @param {string} name @param {boolean} pencil */
export function symbol(name, pencil) {
  return name === "H-zK" ? `H − z${pencil ? "K" : "I"}` : (SYMBOLS[name] ?? name);
}

/** Such as H(3, 1) or Qᴴw(2). @param {string} name @param {number} row @param {number} column
 * @param {boolean} pencil */
export function entryName(name, row, column, pencil) {
  const matrix = symbol(name, pencil);
  if (VECTORS.includes(name)) return `${matrix}(${row + 1})`;
  return `${name === "H-zK" ? `(${matrix})` : matrix}(${row + 1}, ${column + 1})`;
}

/** @param {number} x @param {number} digits */
function real(x, digits) {
  const [mantissa, exponent] = x.toExponential(digits - 1).split("e");
  const power = Number(exponent);
  if (power < -4 || power >= digits) return `${Number(mantissa)}e${power}`;
  return String(Number(x.toPrecision(digits)));
}

/** To so many digits of its larger part, as `explorer.notation.format_number`.
 * @param {Complex | number} value */
export function formatNumber(value, digits = 3) {
  const z = typeof value === "number" ? { re: value, im: 0 } : value;
  if (Number.isNaN(z.re) || Number.isNaN(z.im)) return "NaN";
  const larger = Math.max(Math.abs(z.re), Math.abs(z.im));
  if (larger === Infinity) return "∞";
  const [re, im] = [z.re, z.im].map((x) => (Math.abs(x) > larger / 10 ** (digits + 1) ? x : 0));
  if (!im) return real(re, digits);
  if (!re) return `${real(im, digits)}i`;
  return `${real(re, digits)} ${im < 0 ? "-" : "+"} ${real(Math.abs(im), digits)}i`;
}

/** An error, to two digits. @param {number | undefined} x */
export function formatError(x) {
  if (x === undefined) return "…";
  return x && Number.isFinite(x) ? x.toExponential(1).replace("e+", "e") : formatNumber(x);
}

/** A number that fits in a cell. @param {number} x */
export function formatShort(x) {
  const size = Math.abs(x);
  if (size >= 0.005 && size < 9.995) return x.toFixed(2);
  return size > 1 && size < 9999 ? x.toFixed(0) : formatNumber(x, 1);
}

/** "a, b and c", cut short after four. @param {string[]} items */
export function listed(items) {
  const shown = items.length > 4 ? [...items.slice(0, 3), `${items.length - 3} more`] : items;
  return [shown.slice(0, -1).join(", "), shown.at(-1)].filter(Boolean).join(" and ");
}
