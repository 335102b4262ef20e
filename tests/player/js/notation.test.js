import assert from "node:assert/strict";
import { test } from "node:test";
import {
  entryName,
  formatError,
  formatNumber,
  formatShort,
  listed,
} from "../../../explorer/player/js/notation.js";

test("numbers are written to so many digits of their larger part", () => {
  const cases = [
    [0, "0"],
    [-0, "0"],
    [0.123456, "0.123"],
    [999.9, "1e3"],
    [1234, "1.23e3"],
    [1e-4, "0.0001"],
    [1e-300, "1e-300"],
    [{ re: 1, im: -2 }, "1 - 2i"],
    [{ re: 1, im: 1e-17 }, "1"],
    [{ re: 1e-9, im: 0.5 }, "0.5i"],
    [NaN, "NaN"],
    [{ re: 0, im: Infinity }, "∞"],
  ];
  for (const [value, text] of cases) assert.equal(formatNumber(value), text);
});

test("errors, cells, entries and lists", () => {
  assert.deepEqual([0, 2.54e-16, Infinity, undefined].map(formatError), ["0", "2.5e-16", "∞", "…"]);
  assert.deepEqual([-0.5, 12.3, 3e-17, 1e6].map(formatShort), ["-0.50", "12", "3e-17", "1e6"]);
  assert.equal(entryName("H-zK", 5, 4, false), "(H − zI)(6, 5)");
  assert.equal(entryName("weight_vector", 1, 0, true), "Qᴴw(2)");
  assert.equal(listed(["a"]), "a");
  assert.equal(listed([..."abcdef"]), "a, b, c and 3 more");
});
