import assert from "node:assert/strict";
import { test } from "node:test";
import { bulges } from "../../../explorer/player/js/marks.js";
import { abs, entry, identity, normOf, without } from "../../../explorer/player/js/matrix.js";
import { poleAt } from "../../../explorer/player/js/poles.js";
import { pairOf, turned } from "../../../explorer/player/js/replay.js";
import { clearing, judge } from "../../../explorer/player/js/turn.js";

function matrix(re, im) {
  const flat = (rows) => Float64Array.from(rows.flat());
  return { rows: re.length, columns: re[0].length, re: flat(re), im: im ? flat(im) : null };
}

const FULL = matrix(
  [
    [1, 2, 3],
    [4, -5, 6],
    [7, 8, 9],
  ],
  [
    [0, 1, -2],
    [3, 0, 1],
    [-1, 2, 5],
  ],
);
// A chase under way: the bulge is at (3, 1).
const BULGING = {
  H: matrix([
    [1, 2, 3, 4],
    [3, 1, 2, 1],
    [4, 2, 1, 2],
    [0, 0, 1, 3],
  ]),
  K: identity(4),
  weight_vector: matrix([[2], [0], [0], [0]]),
};
const TAPE = { pencil: false, band: [1, null] };
const NEXT = { ...clearing(BULGING, ["H", 2, 0], "left", null), joined: true };

test("any entry is cleared from either side, by a rotation", () => {
  const total = (A) => Math.hypot(...A.re, ...A.im);
  for (const kind of ["left", "right"]) {
    for (let k = 0; k < 9; k++) {
      const [row, column] = [Math.floor(k / 3), k % 3];
      const step = { ...clearing({ H: FULL }, ["H", row, column], kind, null), sets: [] };
      const { H } = turned({ before: { H: FULL }, step }, 1);
      assert.ok(abs(entry(H, row, column)) < 1e-14);
      assert.ok(Math.abs(total(H) - total(FULL)) < 1e-13);
    }
  }
});

test("the pair that chose a rotation turns through half its angle at t = ½", () => {
  const move = { before: BULGING, step: NEXT };
  assert.deepEqual(pairOf(move).values.map(abs), [3, 4]);
  const { H } = turned(move, 0.5);
  assert.ok(Math.abs(Math.atan2(H.re[8], H.re[4]) - Math.atan2(4, 3) / 2) < 1e-15);
});

test("a move is judged by what it fills in", () => {
  const verdict = (at, kind) => judge(TAPE, BULGING, NEXT, at, kind, null);
  const right = verdict(["H", 2, 0], "left");
  assert.deepEqual([right.right, right.filled], [true, [["H", 3, 1]]]);
  const backward = verdict(["H", 2, 0], "right");
  assert.deepEqual([backward.right, backward.filled], [false, [["weight_vector", 1, 0]]]);
  assert.match(backward.text, /goes back the way it came/);
  assert.match(verdict(["H", 3, 2], "left").text, /H\(4, 3\) is no bulge.*brings H\(4, 3\) back/);
  const zero = verdict(["H", 3, 0], "left");
  assert.deepEqual([zero.text, zero.moves], ["H(4, 1) is zero already.", []]);
});

test("bulges lie outside the band, on either side, and dust is none", () => {
  const A = matrix([
    [1, 1, 0.5],
    [0, 1, 1],
    [1e-17, 2, 1],
    [0, 0, 0],
  ]);
  assert.deepEqual(bulges(A, [1, null], 1), []);
  assert.deepEqual(bulges(A, [0, 1], 1), [
    [2, 1],
    [0, 2],
  ]);
  assert.deepEqual(bulges(A, [null, null], 1), []);
});

test("a pole is a ratio, ∞, or not there yet", () => {
  const pole = (h, k) =>
    poleAt(
      {
        H: matrix([
          [1, 1],
          [h, 1],
        ]),
        K: matrix([
          [1, 1],
          [k, 1],
        ]),
      },
      0,
      1e13,
    );
  assert.equal(pole(3, -2).re, -1.5);
  assert.equal(pole(1, 1e-17).re, Infinity);
  assert.equal(pole(0, 0), null);
});

test("the norm neither overflows nor counts NaN", () => {
  assert.ok(
    Math.abs(
      normOf(
        matrix([
          [3e200, 0],
          [4e200, NaN],
        ]),
      ) /
        5e200 -
        1,
    ) < 1e-15,
  );
  assert.equal(normOf(matrix([[0]])), 1);
  assert.deepEqual([...without(FULL, 1, 0).re], [2, 3, 8, 9]);
});
