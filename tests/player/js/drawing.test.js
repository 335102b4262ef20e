import assert from "node:assert/strict";
import { test } from "node:test";
import { arrange } from "../../../explorer/player/js/board.js";
import { levelOf, Palette } from "../../../explorer/player/js/palette.js";
import { ticks } from "../../../explorer/player/js/plot.js";

test("matrices stand in as many lines as makes their cells largest", () => {
  const margins = { left: 16, top: 25, bottom: 18 };
  const content = { matrices: 2, vectors: 1, rows: 6, columns: 6 };
  const wide = arrange({ width: 900, height: 343 }, content, margins);
  assert.deepEqual(wide, { cell: 50, across: 2 });
  assert.deepEqual(arrange({ width: 400, height: 686 }, content, margins), { cell: 50, across: 1 });
});

test("colours tell zero from dust from data, at any scale", () => {
  const sizes = [1e-300, 1e-17, 1e-16, 1e-8, 1, 5, NaN, Infinity];
  const levels = [1, 1, 16, 135, 254, 254, 255, 255];
  assert.deepEqual(sizes.map(levelOf), levels);
  const reds = { rows: 256, columns: 3, re: Float64Array.from({ length: 768 }, (_, k) => k / 3) };
  for (const norm of [1e-5, 1e200]) {
    const image = { data: new Uint8ClampedArray(4 * 9) };
    const re = Float64Array.from([...sizes, 0], (size) => size * norm);
    new Palette(reds, false).paint({ re, im: null }, norm, image);
    for (const [k, level] of levels.entries()) assert.ok(Math.abs(image.data[4 * k] - level) <= 1);
    assert.equal(image.data[4 * 8 + 3], 0);
  }
});

test("ticks are round, and an empty range has none", () => {
  assert.deepEqual(ticks(0, 13, 3, 1), [0, 5, 10]);
  assert.deepEqual(ticks(1, 3, 10, 1), [1, 2, 3]);
  assert.deepEqual(ticks(2, 2, 5), []);
});
