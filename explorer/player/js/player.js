// The player: where in the tape it is, how it moves, and the views that it has drawn.
import { element } from "./dom.js";
import { listenToKeys } from "./keys.js";
import { Palette } from "./palette.js";
import { completed, Replay, turned } from "./replay.js";
import { VIEWS } from "./views/index.js";

/** @import { Cell, Move, Scene, Tape, View } from "./types.js" */

const TURN = 320; // milliseconds
const MOST_TURNED = 128; // rows; a larger matrix is pixels, in which no turning can be seen
const AREAS = /** @type {const} */ (["beside", "under", "centre", "side", "controls"]);
const COLOURS = "ink muted line paper accent active bulge cleared travelling pole fault".split(" ");

/**
 * @typedef {object} Owner What the widget or the page wants to know.
 * @property {(step: number) => void} [moved]
 * @property {(name: string) => void} [ask] For a matrix that the tape withholds.
 * @property {(on: boolean) => void} [turnChanged]
 */

export class Player {
  /** @type {Replay | null} */ replay = null;
  /** @type {View[]} */ shown = [];
  /** @type {string[]} Names of views and controls to leave out. */ hide = [];
  /** @type {Record<string, string>} */ colours = {};
  /** @type {Palette | null} */ palette = null;
  /** @type {Cell | null} */ hovered = null;
  /** @type {Cell | null} */ pinned = null;
  /** @type {Move | null} */ own = null;
  /** @type {((name: string) => import("./marks.js").Marks) | null} */ moreMarks = null;
  /** @type {[number, number] | null} */ xRange = null;
  /** @type {{step: number, back: boolean, start: number, duration: number} | null} */
  #motion = null;
  #timer = 0;
  #request = 0;
  #stale = true;
  #disposal = new AbortController();
  /** @type {Map<Element, {width: number, height: number}>} */ #sizes = new Map();
  step = 0;
  speed = 2; // steps a second
  whole = false; // whether the two halves of a similarity are one step
  playing = false;
  presenting = false;
  yourTurn = false;

  /** @param {HTMLElement} el @param {Owner} owner */
  constructor(el, owner = {}) {
    this.el = el;
    this.owner = owner;
    this.signal = this.#disposal.signal;
    this.resizes = new ResizeObserver((changes) => {
      for (const { target, contentRect } of changes) {
        const { width, height } = contentRect;
        Object.assign(this.#sizes.get(target) ?? {}, { width, height });
      }
      this.redraw();
    });
    this.themes = new MutationObserver(() => this.redraw());
    this.themes.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
    this.areas = AREAS.map((area) => element("div", `chase-area-${area}`));
    this.views = VIEWS.map((view) => view(this));
    el.classList.add("chase-player");
    el.replaceChildren(element("div", "chase-stage", ...this.areas));
    listenToKeys(this);
  }

  dispose() {
    this.#stop();
    cancelAnimationFrame(this.#request);
    this.#disposal.abort();
    this.resizes.disconnect();
    this.themes.disconnect();
    this.replay = null;
  }

  /** The size of an element, kept up to date. A change of it redraws. @param {Element} el */
  measure(el) {
    const size = { width: 0, height: 0 };
    this.#sizes.set(el, size);
    this.resizes.observe(el);
    return size;
  }

  /** @param {Tape} tape @param {number} step @param {boolean} same It is more of the same chase. */
  load(tape, step, same = false) {
    if (!same) this.#stop();
    this.replay = new Replay(completed(tape));
    this.step = Math.max(0, Math.min(step, tape.length));
    this.refresh();
  }

  /** Lets each view look at the tape again, after a change of its extras or of `hide`. */
  refresh() {
    const tape = this.replay?.tape;
    if (!tape) return;
    this.shown = this.views.filter((view) => !this.hide.includes(view.name) && view.load(tape));
    this.areas.forEach((area, k) => {
      const wanted = this.shown.filter((view) => view.area === AREAS[k]).map((view) => view.el);
      const same = wanted.length === area.children.length;
      if (!same || wanted.some((el, i) => el !== area.children[i])) area.replaceChildren(...wanted);
    });
    this.draw();
  }

  /** Stops playing and goes to a step, or to the end that is nearest to it. @param {number} step */
  go(step) {
    this.#stop();
    this.#show(step, 0);
  }

  /** As `go`, but the last rotation on the way is seen to turn. @param {number} step */
  turnTo(step) {
    this.#stop();
    this.#show(step, TURN);
  }

  /** So many steps forward, or back if `count` is negative. @param {number} count */
  move(count) {
    // From a move of the student's own, the way back is to the frame that it was tried on.
    this.turnTo(this.own && count < 0 ? this.step : this.#after(count));
  }

  pause() {
    this.go(this.step);
  }

  playOrPause() {
    if (this.playing || !this.replay) return this.pause();
    this.#stop();
    this.playing = true;
    if (this.step < this.replay.tape.length) return this.#tick(1);
    this.#show(0, 0);
    this.#wait();
  }

  /** Shows a rotation that is not on the tape, or with `back` undoes it. @param {Move} move */
  attempt(move, back = false) {
    this.own = move;
    this.#turn(this.step, back, TURN);
    this.draw();
  }

  /** Runs `action` later, unless the player is moved first.
   * @param {() => void} action @param {number} delay */
  later(action, delay) {
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(action, delay);
  }

  /** @param {boolean} on */
  setYourTurn(on) {
    if (on === this.yourTurn) return;
    this.#stop();
    this.yourTurn = on;
    this.pinned = null;
    this.refresh();
    this.owner.turnChanged?.(on);
  }

  /** @param {Cell | null} cell */
  point(cell) {
    if (JSON.stringify(cell) === JSON.stringify(this.hovered)) return;
    this.hovered = cell;
    this.redraw();
  }

  /** Draws in the next animation frame, however often it is called. */
  redraw() {
    this.#stale = true;
    this.#request ||= requestAnimationFrame(() => this.#draw());
  }

  draw() {
    this.#stale = true;
    this.#draw();
  }

  #draw() {
    cancelAnimationFrame(this.#request);
    this.#request = 0;
    if (!this.replay) return;
    const scene = this.#scene(this.replay);
    this.#stale = false;
    if (!scene.onlyTurned) {
      const style = getComputedStyle(this.el);
      for (const name of COLOURS) this.colours[name] = style.getPropertyValue(`--chase-${name}`);
      const dark = style.colorScheme === "dark";
      if (this.palette?.dark !== dark) this.palette = new Palette(scene.tape.palette, dark);
      this.el.classList.toggle("chase-waiting", !this.replay.holds(this.step));
    }
    for (const view of this.shown) if (!(view.steady && scene.onlyTurned)) view.draw(scene);
    if (this.#motion) this.#request ||= requestAnimationFrame(() => this.#draw());
  }

  /** @param {Replay} replay @returns {Scene} */
  #scene(replay) {
    let [step, t] = [this.step, 1];
    if (this.#motion) {
      const { start, duration, back } = this.#motion;
      const part = (performance.now() - start) / duration;
      const eased = (1 + (back ? 1 : -1) * Math.cos(Math.PI * part)) / 2;
      if (part < 1) [step, t] = [this.#motion.step, Math.min(eased, 1 - Number.EPSILON)];
      else [this.#motion, this.own] = [null, back ? null : this.own];
    }
    const { own, step: goal } = this;
    const frame = own ? turned(own, t) : replay.turning(step, t);
    return {
      tape: replay.tape,
      replay,
      goal,
      step,
      t,
      frame,
      own,
      onlyTurned: t < 1 && !this.#stale,
      rest: replay.seek(goal),
      pointer: this.hovered ?? this.pinned,
      xRange: this.xRange,
    };
  }

  #stop() {
    clearTimeout(this.#timer);
    this.playing = false;
    this.#motion = this.own = null;
  }

  /** @param {number} step @param {boolean} back @param {number} duration */
  #turn(step, back, duration) {
    const { H } = /** @type {Replay} */ (this.replay).tape.start;
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches || H.rows > MOST_TURNED;
    this.#motion = { step, back, start: performance.now(), duration: still ? 0 : duration };
  }

  /** @param {number} wanted @param {number} duration */
  #show(wanted, duration) {
    if (!this.replay) return;
    const [from, to] = [this.step, Math.max(0, Math.min(wanted, this.replay.tape.length))];
    this.step = to;
    this.#motion = null;
    if (duration && to !== from) this.#turn(to + Number(to < from), to < from, duration);
    this.draw();
    if (to !== from) this.owner.moved?.(to);
  }

  /** @param {number} count */
  #after(count) {
    const steps = this.replay?.tape.steps ?? [];
    let step = this.step;
    for (let left = Math.abs(count); left > 0; left--) {
      do step += Math.sign(count);
      while (this.whole && steps[step - 1]?.joined);
    }
    return step;
  }

  /** @param {number} count */
  #tick(count) {
    const step = this.#after(count);
    this.playing = step < (this.replay?.tape.length ?? 0);
    this.#show(step, this.speed <= 5 ? Math.min(2 * TURN, 750 / this.speed) : 0);
    if (this.playing) this.#wait();
  }

  #wait() {
    const since = performance.now();
    // Where drawing cannot keep up with the speed, frames are skipped.
    const due = () => (Math.min(performance.now() - since, 250) * this.speed) / 1000;
    this.later(() => this.#tick(Math.max(1, Math.round(due()))), Math.max(1000 / this.speed, 20));
  }
}
