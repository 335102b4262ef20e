// Reads what explorer/player/wire.py writes.
import { zeros } from "./matrix.js";

/** @param {ArrayBufferView} view @returns {any} */
export function decode(view) {
  const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  const data = new DataView(view.buffer, view.byteOffset, view.byteLength);
  const body = 4 + data.getUint32(0, true);

  /** @param {number[]} header `parts` is 0 for truth values, 1 for real and 2 for complex entries. */
  function matrix([offset, rows, columns, parts]) {
    const A = zeros(rows, columns, parts === 2);
    const mask = body + offset;
    const maskBytes = Math.ceil((rows * columns) / 8);
    let at = mask + maskBytes;
    for (let byte = 0; byte < maskBytes; byte++) {
      for (let bits = bytes[mask + byte], k = 8 * byte; bits; bits >>= 1, k++) {
        if (!(bits & 1)) continue;
        A.re[k] = parts ? data.getFloat64(at, true) : 1;
        if (A.im) A.im[k] = data.getFloat64(at + 8, true);
        at += 8 * parts;
      }
    }
    return A;
  }

  /** @param {any} value @returns {any} */
  function revive(value) {
    if (value === null || typeof value !== "object") return value;
    if (value.$array) return matrix(value.$array);
    if (value.$number) return Number(value.$number);
    for (const key of Object.keys(value)) value[key] = revive(value[key]);
    return value;
  }

  return revive(JSON.parse(new TextDecoder().decode(bytes.subarray(4, body))));
}
