// The player as an anywidget. The traits are described in explorer/widgets/player.py.
import { Player } from "./player.js";
import { decode } from "./wire.js";
/** @import { Tape } from "./types.js" */

/**
 * @typedef {object} Model
 * @property {(name: string) => any} get
 * @property {(name: string, value: any) => void} set
 * @property {(event: string, listener: () => void) => void} on
 * @property {() => void} save_changes
 */

/** @param {{model: Model, el: HTMLElement}} widget */
export function render({ model, el }) {
  /** @param {string} name @param {any} value */
  function send(name, value) {
    model.set(name, value);
    try {
      model.save_changes();
    } catch {
      // The kernel has gone, and the player goes on without it.
    }
  }
  const player = new Player(el, {
    moved: (step) => send("_shown", [model.get("_cue")[0], step]),
    ask: (name) => send("_wanted", [...new Set([...model.get("_wanted"), name])]),
    turnChanged: (on) => send("your_turn", on),
  });

  /** @type {Record<string, any>} The traits as they were last acted on. */
  const seen = {};
  /** @param {string} name */
  const changed = (name) =>
    seen[name] !== model.get(name) && Object.assign(seen, { [name]: model.get(name) });
  /** @type {Tape} */ let tape;
  /** @type {Tape["extras"]} */ let packed;

  // One message may change several traits, and each calls this. The first call does all the work.
  function update() {
    const names = ["_tape", "_additions", "_readings", "_cue", "hide", "x_range", "your_turn"];
    const news = names.filter(changed);
    if (!seen._tape?.byteLength || !news.length) return;
    const fresh = news.includes("_tape");
    if (fresh) {
      tape = decode(seen._tape);
      packed = tape.extras;
    }
    if (fresh || news.includes("_readings")) tape.readings = decode(seen._readings);
    const added = fresh || news.includes("_additions");
    if (added) {
      const { fault, ...extras } = decode(seen._additions);
      Object.assign(tape, { fault: fault ?? null, extras: { ...packed, ...extras } });
    }
    Object.assign(player, { hide: seen.hide, xRange: seen.x_range });
    player.setYourTurn(seen.your_turn);

    const [cue, wanted] = seen._cue;
    const [answered, shown] = model.get("_shown");
    const step = answered === cue ? shown : (wanted ?? player.step);
    const cued = news.includes("_cue");
    if (fresh) return player.load(tape, step, !cued);
    if (added || news.includes("hide")) player.refresh();
    if (cued) player.go(step);
    else player.redraw();
    if (cued && wanted === null) send("_shown", [cue, step]);
  }

  for (const name of ["_tape", "_additions", "_readings", "_cue", "hide", "x_range", "your_turn"]) {
    model.on(`change:${name}`, update);
  }
  // Another view of the same widget has moved.
  model.on("change:_shown", () => {
    const [answered, shown] = model.get("_shown");
    if (answered === seen._cue?.[0] && shown !== player.step) player.go(shown);
  });
  update();
  return () => player.dispose();
}
