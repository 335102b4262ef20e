// Elements and canvases. Strings always become text, never markup.
/** @import { Host } from "./types.js" */

export const FONT = "system-ui, sans-serif";

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} [classes] @param {(Node | string)[]} children
 */
export function element(tag, classes = "", ...children) {
  const el = document.createElement(tag);
  if (classes) el.className = classes;
  el.append(...children);
  return el;
}

/** @param {string} label @param {string} tip @param {() => void} action */
export function button(label, tip, action) {
  const el = Object.assign(element("button", "", label), { type: "button", title: tip });
  el.addEventListener("click", action);
  return el;
}

/** A button that stays down. @param {string} label @param {string} tip
 * @param {(down: boolean) => void} changed */
export function toggle(label, tip, changed) {
  const el = button(label, tip, () => {
    const down = el.ariaPressed !== "true";
    el.ariaPressed = String(down);
    changed(down);
  });
  el.ariaPressed = "false";
  return el;
}

/** @param {string} label @param {string} tip @param {() => void} changed */
export function checkbox(label, tip, changed) {
  const input = Object.assign(element("input"), { type: "checkbox" });
  input.addEventListener("change", changed);
  return { input, el: Object.assign(element("label", "", input, label), { title: tip }) };
}

/** @param {string} label @param {string} tip @param {HTMLElement} control */
export function labelled(label, tip, control) {
  control.ariaLabel = label;
  return Object.assign(element("label", "", label, control), { title: tip });
}

/** Controls that appear when asked for. @param {Host} host @param {string} label
 * @param {HTMLElement[]} children */
export function menu(host, label, ...children) {
  const opener = toggle(`${label} ▾`, "", (down) => open(down));
  const list = element("div", "", ...children);
  const el = element("div", "chase-drop", opener, list);
  /** @param {boolean} down */
  function open(down) {
    list.hidden = !down;
    opener.ariaPressed = opener.ariaExpanded = String(down);
  }
  opener.ariaLabel = label;
  open(false);
  el.addEventListener("keydown", ({ key }) => key === "Escape" && open(false));
  addEventListener("pointerdown", (event) => event.composedPath().includes(el) || open(false), {
    signal: host.signal,
    capture: true,
  });
  return el;
}

/** Leaves the element alone if it says so already. @param {Node} el @param {string} text */
export function setText(el, text) {
  if (el.textContent === text) return;
  if (text && el.firstChild instanceof Text && el.firstChild === el.lastChild)
    el.firstChild.data = text;
  else el.textContent = text;
}

/** A function that refills `el` only when its key changes. @param {HTMLElement} el */
export function filler(el) {
  /** @type {string | null} */
  let shown = null;
  /** @param {unknown} data @param {() => (Node | string)[]} children */
  return (data, children) => {
    const key = JSON.stringify(data);
    if (key !== shown) el.replaceChildren(...children());
    shown = key;
  };
}

/** Sizes and clears a canvas, and gives a context in CSS pixels.
 * @param {HTMLCanvasElement} canvas @param {number} width @param {number} height */
export function prepare(canvas, width, height) {
  const [x, y] = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== x || canvas.height !== y) Object.assign(canvas, { width: x, height: y });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = `11px ${FONT}`;
  context.textBaseline = "middle";
  return context;
}

/** Strokes the path through these points.
 * @param {CanvasRenderingContext2D} context @param {string} colour @param {number} width
 * @param {number[][]} points */
export function stroke(context, colour, width, ...points) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

/** Begins a path with a circle.
 * @param {CanvasRenderingContext2D} context @param {number} x @param {number} y @param {number} r */
export function circle(context, x, y, r) {
  context.beginPath();
  context.arc(x, y, Math.max(r, 0), 0, 2 * Math.PI);
}

/** A canvas that takes the room left in a flex column, and is drawn again when that changes. */
export class Surface {
  /** @param {Host} host */
  constructor(host) {
    this.canvas = element("canvas");
    this.el = element("div", "chase-surface", this.canvas);
    this.size = host.measure(this.el);
  }

  begin() {
    const { width, height } = this.size;
    return { context: prepare(this.canvas, width, height), width, height };
  }
}
