// Several chases side by side, under one transport.
import { Board, namesShifted, shiftAt, vectorsOf } from "../board.js";
import { MOST_DISCS } from "../cells.js";
import { element, filler, setText, toggle } from "../dom.js";
import { legend, needleOf, signsOf } from "../legend.js";
import { entryName, formatNumber } from "../notation.js";
import { completed, Replay, valueAt } from "../replay.js";
import { narrate, unbroken } from "./narration.js";

/** @import { Host, Scene, Tape, View } from "../types.js" */

/** @typedef {{name: string, verdict: string, warns: boolean, tape: Tape}} Lane */

/** @param {Host} host */
function laneView(host) {
  const board = new Board(host, (cell) => host.point(cell));
  const [title, value, verdict] = [element("h2"), element("div", "chase-value"), element("p")];
  const sentence = element("p", "chase-sentence");
  const fill = filler(sentence);
  const head = element("div", "chase-head", title, value);
  /** @type {Replay} */
  let replay;
  return {
    el: element("section", "chase-panel chase-lane", head, board.el, sentence, verdict),
    /** @param {Lane} lane */
    load(lane) {
      if (replay?.tape !== lane.tape) replay = new Replay(completed(lane.tape));
      setText(title, lane.name);
      setText(verdict, lane.verdict);
      verdict.className = lane.warns ? "chase-verdict chase-warns" : "chase-verdict";
    },
    /** @param {Scene} common @param {string} chosen @param {boolean} numbers */
    draw(common, chosen, numbers) {
      const { tape } = replay;
      const [step, t] = common.step > tape.length ? [tape.length, 1] : [common.step, common.t];
      const scene = { ...common, tape, step, t, frame: replay.turning(step, t) };
      const spoken = namesShifted(tape.steps[Math.max(step - 1, 0)]);
      const name = chosen || (spoken ? "H-zK" : "H");
      board.draw(scene, [name, ...vectorsOf(tape)], { numbers });
      const [heading, text] = narrate(tape, Math.min(common.goal, tape.length));
      fill([heading, text], () => [element("b", "", heading), ...unbroken(` ${text}`)]);
      const { name: pointed = name, row = -1, column = 0 } = common.pointer ?? {};
      const read = valueAt(scene.frame, [pointed, row, column], shiftAt(scene));
      setText(
        value,
        read ? `${entryName(pointed, row, column, tape.pencil)} = ${formatNumber(read)}` : "",
      );
    },
  };
}

/** @param {Host} host @returns {View} */
export function lanesView(host) {
  /** @type {ReturnType<typeof laneView>[]} */ const lanes = [];
  /** @type {[string, string][]} */ let signs = [];
  let needle = "";
  const grid = element("div", "chase-lanes");
  const key = legend(host);
  const numbers = toggle("Numbers", "Write the entries in their cells", () => host.draw());
  return {
    name: "lanes",
    area: "centre",
    el: element("div", "chase-race", grid, element("div", "chase-head", key.el, numbers)),
    load({ extras }) {
      /** @type {Lane[]} */
      const wanted = extras.lanes ?? [];
      while (lanes.length < wanted.length) lanes.push(laneView(host));
      for (const [k, lane] of wanted.entries()) lanes[k].load(lane);
      grid.replaceChildren(...lanes.slice(0, wanted.length).map(({ el }) => el));
      const tapes = wanted.map(({ tape }) => tape);
      [signs, needle] = [signsOf(tapes), needleOf(tapes)];
      return wanted.length > 0;
    },
    draw(scene) {
      const { lanes: wanted, matrix = "" } = scene.tape.extras;
      const { rows } = wanted[0].tape.start.H;
      numbers.hidden = rows > 12;
      const written = !numbers.hidden && numbers.ariaPressed === "true";
      for (const lane of lanes.slice(0, wanted.length)) lane.draw(scene, matrix, written);
      key.draw(signs, !written && rows <= MOST_DISCS && needle);
    },
  };
}
