// Your turn: the student picks the entry to clear and the side.
import { shiftAt } from "../board.js";
import { button, element, setText } from "../dom.js";
import { placesIn } from "../marks.js";
import { entryName } from "../notation.js";
import { valueAt } from "../replay.js";
import { aimOf, isChoice, judge, linesOf } from "../turn.js";

/** @import { Entry, Host, Move, Scene, Tape, View } from "../types.js" */

const SECOND_HALF = 750; // milliseconds until the other half of a similarity
const LOOK = 4000; // milliseconds for which a wrong move stays

/** @param {Host} host @returns {View} */
export function turnView(host) {
  /** @type {{steps: number[], text: string, right?: boolean, filled?: Entry[]} | null} */
  let said = null;
  /** @type {Move[]} */ let made = [];
  /** @type {Tape | null} */ let loaded = null;

  /** @returns {Entry | null} */
  function picked() {
    const { pinned, replay, step } = host;
    /** @type {Entry | null} */
    const at = pinned && [pinned.name, pinned.row, pinned.column];
    return at && replay && valueAt(replay.seek(step), at, null) ? at : null;
  }

  function takeBack() {
    const move = made.pop();
    if (move) host.attempt(move, true);
    if (made.length) host.later(takeBack, 300);
    else if (move && said) said.text += " It has been taken back.";
  }

  /** @param {Move[]} moves */
  function play([move, ...rest]) {
    made.push(move);
    host.attempt(move);
    host.later(rest.length ? () => play(rest) : takeBack, rest.length ? SECOND_HALF : LOOK);
  }

  /** @param {string} kind */
  function choose(kind) {
    const [at, { replay, step }] = [picked(), host];
    if (!at || !replay) return;
    const { tape } = replay;
    const verdict = judge(
      tape,
      replay.seek(step),
      tape.steps[step],
      at,
      kind,
      shiftAt({ tape, step, t: 1 }),
    );
    const follows = verdict.right && tape.steps[step].joined && !isChoice(tape.steps[step + 1]);
    said = { ...verdict, steps: verdict.right ? [step + 1, step + 1 + Number(follows)] : [step] };
    made = [];
    if (verdict.right) {
      host.pinned = null;
      host.turnTo(step + 1);
      if (follows) host.later(() => host.turnTo(step + 2), SECOND_HALF);
      return;
    }
    host.pause();
    if (verdict.moves.length) play(verdict.moves);
  }

  function hint() {
    const tape = /** @type {Tape} */ (loaded);
    const { clears, kind } = tape.steps[host.step];
    const text = `Try to clear ${entryName(...clears[0], tape.pencil)} with the ${linesOf(kind)}.`;
    said = { steps: [host.step], text };
    const [name, row, column] = clears[0];
    host.pinned = { name, row, column };
    host.pause();
  }

  const sides = [
    button("Rotate rows", "Clear the entry against the one above it", () => choose("left")),
    button("Rotate columns", "Clear the entry against the one to its right", () => choose("right")),
  ];
  const help = button("Hint", "Say which entry and which side", hint);
  const back = button("Take it back", "Undo this move", takeBack);
  const [prompt, answer] = [element("p"), Object.assign(element("p"), { role: "status" })];
  const el = element("div", "chase-turn", element("div", "", prompt, ...sides, help, back), answer);

  /** @param {Scene} scene */
  function draw({ tape, goal, own }) {
    if (!said?.steps.includes(goal)) said = null;
    const [next, at] = [tape.steps[goal], picked()];
    if (at && said?.right) said = null; // it was said of the last move, not of this choice
    const choice = isChoice(next);
    let text = next
      ? "The next step clears nothing, so there is no choice: press Next."
      : "The chase is finished.";
    if (choice)
      text = `${aimOf(tape, next)} ${at ? `You chose ${entryName(...at, tape.pencil)}:` : "Click the entry to clear."}`;
    setText(prompt, text);
    for (const side of sides) Object.assign(side, { hidden: !choice, disabled: !at });
    help.hidden = !choice;
    back.hidden = !own;
    setText(answer, said?.text ?? "");
    answer.className = said?.right === undefined ? "" : said.right ? "chase-good" : "chase-warns";
    const filled = said?.right ? [] : (said?.filled ?? []);
    host.moreMarks = (name) => ({
      faults: placesIn(filled, name),
      picked: placesIn(at ? [at] : [], name),
    });
  }

  return {
    name: "turn",
    area: "controls",
    steady: true,
    el,
    load(tape) {
      if (tape !== loaded || !host.yourTurn) said = null;
      loaded = tape;
      host.moreMarks = null;
      return host.yourTurn && tape.steps.some(isChoice);
    },
    draw,
  };
}
