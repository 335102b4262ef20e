// The browser's half of views/pointer.py. It lies over a plot's area, reports the pointer
// and the editing keys, and draws what should not wait for the kernel. Python decides what is hit.

/** Pixels: how near a point a press must be, and how far it must move to be a drag. */
const MOUSE = { reach: 14, shake: 4 };
const FINGER = { reach: 26, shake: 10 };
const TEXT_FIELDS = "input:not([type=checkbox], [type=range], [type=file]), textarea, .cm-editor";

/** @typedef {[x: number, y: number, text: string]} Spot Both axes run from 0 to 1. */
/** @typedef {{model: any, el: HTMLElement}} Context */

/** @param {string} kind @param {number} x @param {number} y @param {string} text */
function mark(kind, x, y, text = "") {
  const element = document.createElement("div");
  element.className = `chase-spot chase-spot-${kind}`;
  element.style.left = `${100 * x}%`;
  element.style.top = `${100 * (1 - y)}%`;
  element.style.setProperty("--x", String(x));
  if (text) element.appendChild(document.createElement("span")).textContent = text;
  return element;
}

/** @param {Context} context @param {HTMLElement} plane @param {AbortSignal} signal */
function followPointer({ model, el }, plane, signal) {
  const passing = el.appendChild(document.createElement("div"));
  /** @type {{id: number, x: number, y: number, onPoint: boolean, moved: boolean} | null} */
  let press = null;

  /** @param {{clientX: number, clientY: number}} event @returns {[number, number]} */
  function place({ clientX, clientY }) {
    const { left, bottom, width, height } = el.getBoundingClientRect();
    return [(clientX - left) / width, (bottom - clientY) / height];
  }

  /** @param {{clientX: number, clientY: number}} event @param {number} reach */
  function nearest(event, reach) {
    const [x, y] = place(event);
    const { width, height } = el.getBoundingClientRect();
    /** @type {Spot | null} */
    let found = null;
    for (const spot of model.get("points")) {
      const distance = Math.hypot((spot[0] - x) * width, (spot[1] - y) * height);
      if (distance <= reach) [found, reach] = [spot, distance];
    }
    return found;
  }

  /** @param {PointerEvent} event */
  const margins = (event) => (event.pointerType === "touch" ? FINGER : MOUSE);

  /** @param {PointerEvent} event */
  function pressed(event) {
    if (event.button !== 0 || !event.isPrimary || model.get("panning")) return;
    const { reach } = margins(event);
    const onPoint = nearest(event, reach) !== null;
    press = { id: event.pointerId, x: event.clientX, y: event.clientY, onPoint, moved: false };
    // Or Delete would go to the field that was last typed in.
    const focused = /** @type {HTMLElement | null} */ (document.activeElement);
    if (focused?.matches(TEXT_FIELDS)) focused.blur();
    plane.setPointerCapture(event.pointerId);
    model.send({ event: "press", at: place(event), reach });
  }

  /** @param {PointerEvent} event */
  function moved(event) {
    if (press?.id !== event.pointerId) {
      const spot = nearest(event, margins(event).reach);
      passing.replaceChildren(...(spot ? [mark("pointed", ...spot)] : []));
      return;
    }
    const distance = Math.hypot(event.clientX - press.x, event.clientY - press.y);
    press.moved ||= distance > margins(event).shake;
    if (!press.moved) return;
    if (press.onPoint) passing.replaceChildren(mark("held", ...place(event)));
    model.send({ event: "move", at: place(event) });
  }

  /** @param {PointerEvent} event */
  function released(event) {
    if (press?.id !== event.pointerId) return;
    press = null;
    passing.replaceChildren();
    model.send({ event: event.type === "pointerup" ? "release" : "cancel" });
  }

  /** A finger on a point drags it. Elsewhere it scrolls the page. @param {TouchEvent} event */
  function touched(event) {
    if (nearest(event.touches[0], FINGER.reach)) event.preventDefault();
  }

  plane.addEventListener("pointerdown", pressed, { signal });
  plane.addEventListener("pointermove", moved, { signal });
  plane.addEventListener("pointerup", released, { signal });
  plane.addEventListener("pointercancel", released, { signal });
  plane.addEventListener("pointerleave", () => passing.replaceChildren(), { signal });
  plane.addEventListener("touchstart", touched, { signal, passive: false });
  model.on("change:points", () => press || passing.replaceChildren());
}

/** @param {KeyboardEvent} event */
function command({ key, ctrlKey, metaKey, shiftKey, altKey }) {
  if (altKey) return null;
  if (!ctrlKey && !metaKey) return key === "Delete" || key === "Backspace" ? "delete" : null;
  if (key.toLowerCase() === "z") return shiftKey ? "redo" : "undo";
  return key === "y" && ctrlKey ? "redo" : null;
}

/**
 * In a notebook, whose cells use the same keys, they go only to an output that was touched last.
 * @param {Context} context @param {AbortSignal} signal
 */
function followKeys({ model, el }, signal) {
  const ownsPage = () => el.closest(".chase-app") && !el.closest(".jp-NotebookPanel");
  let touched = false;
  /** @param {Event} event */
  function touch(event) {
    const output = el.closest(".jp-OutputArea-output");
    const target = /** @type {Node} */ (event.target);
    // A click on a picture moves the focus to the cell around it.
    if (event.type === "pointerdown" || !target.contains?.(el)) {
      touched = Boolean(output?.contains(target));
    }
  }

  /** @param {KeyboardEvent} event */
  function pressed(event) {
    const name = command(event);
    if (!name || !model.get("takes_keys") || !el.offsetParent || !(touched || ownsPage())) return;
    if (/** @type {Element} */ (event.target).closest?.(TEXT_FIELDS)) return;
    event.preventDefault();
    event.stopPropagation();
    model.send({ event: "key", name });
  }

  const options = { capture: true, signal };
  addEventListener("pointerdown", touch, options);
  addEventListener("focusin", touch, options);
  addEventListener("keydown", pressed, options);
}

/** @param {Context} context */
function render(context) {
  const { model, el } = context;
  const marks = el.appendChild(document.createElement("div"));
  const draw = () => {
    /** @type {[string, ...Spot][]} */
    const wanted = model.get("marks");
    marks.replaceChildren(...wanted.map((one) => mark(...one)));
  };
  model.on("change:marks", draw);
  draw();

  const ending = new AbortController();
  followKeys(context, ending.signal);
  /** @type {HTMLElement | null} */
  let plane = null;
  const resizing = new ResizeObserver(() => {
    if (!el.clientWidth || !el.clientHeight || !el.parentElement) return;
    // A view has no parent until it is laid out.
    if (!plane) followPointer(context, el.parentElement, ending.signal);
    plane = el.parentElement;
    model.set("size", [el.clientWidth, el.clientHeight]);
    model.save_changes();
  });
  resizing.observe(el);
  return () => {
    resizing.disconnect();
    ending.abort();
  };
}

export default { render };
