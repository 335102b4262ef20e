// The colour of an entry, by its size relative to the norm. The scale is explorer/player/colours.py.
/** @import { Matrix } from "./types.js" */

export const DECADES = 17;
const INVALID = 255; // the level of NaN and infinity; that of an exact zero is 0

/** @param {number} size */
export function levelOf(size) {
  if (!(size < Infinity)) return INVALID;
  const position = (Math.log10(size) * (INVALID - 2)) / DECADES + INVALID - 0.5;
  return Math.floor(Math.min(Math.max(position, 1), INVALID - 1));
}

// The level of a squared size, by the leading bits of its float32, which spares a logarithm.
const SHIFT = 19;
const float = new Float32Array(1);
const bits = new Uint32Array(float.buffer);
const LEVELS = Uint8Array.from({ length: 2 ** (31 - SHIFT) }, (_, k) => {
  bits[0] = k << SHIFT;
  return levelOf(Math.sqrt(Math.min(float[0] || 0, 1)));
});

export class Palette {
  /** @param {Matrix} table A row of red, green and blue for each level. @param {boolean} dark */
  constructor(table, dark) {
    const colours = Array.from({ length: table.rows }, (_, level) => {
      const rgb = [...table.re.subarray(3 * level, 3 * level + 3)];
      // On a dark ground the hue stays and the lightness is reversed, so that data stands out.
      const lift = dark ? 255 - Math.max(...rgb) - Math.min(...rgb) : 0;
      return rgb.map((channel) => channel + lift);
    });
    this.dark = dark;
    this.css = colours.map((rgb) => `rgb(${rgb})`);
    this.isDark = colours.map(([r, g, b]) => 0.3 * r + 0.59 * g + 0.11 * b < 140);
    const rgba = colours.flatMap((rgb, level) => [...rgb, level ? 255 : 0]);
    this.pixels = new Uint32Array(Uint8Array.from(rgba).buffer);
  }

  /** One pixel for each entry. @param {Matrix} A @param {number} norm @param {ImageData} image */
  paint({ re, im }, norm, image) {
    const { pixels } = this;
    const out = new Uint32Array(image.data.buffer);
    const unit = Math.min(1 / norm, Number.MAX_VALUE);
    for (let k = 0; k < re.length; k++) {
      const x = re[k];
      const y = im ? im[k] : 0;
      if (x === 0 && y === 0) out[k] = 0;
      else if (x - x !== 0 || y - y !== 0) out[k] = pixels[INVALID];
      else {
        float[0] = x * unit * (x * unit) + y * unit * (y * unit);
        out[k] = pixels[LEVELS[bits[0] >>> SHIFT]];
      }
    }
  }
}
