// The controls that move through a chase.
import { button, checkbox, element, labelled, menu, setText, toggle } from "../dom.js";
import { presenter } from "../present.js";
import { timeline } from "../timeline.js";
import { isChoice } from "../turn.js";

/** @import { Host, Tape, View } from "../types.js" */

const SPEEDS = [0.5, 1, 2, 5, 10, 30, 100]; // steps a second

/** @param {Host} host @returns {View} */
export function transportView(host) {
  const buttons = {
    First: button("First", "Go to the start (Home)", () => host.go(0)),
    Back: button("Back", "Undo one step (←, PageUp)", () => host.move(-1)),
    Play: button("Play", "Play the chase, or pause it (Space)", () => host.playOrPause()),
    Next: button("Next", "Take one step (→, PageDown)", () => host.move(1)),
    Last: button("Last", "Go to the result (End)", () => host.go(Infinity)),
  };
  for (const [name, el] of Object.entries(buttons)) el.className = `chase-to-${name.toLowerCase()}`;
  const line = timeline(host);
  const yourTurn = toggle("Your turn", "Choose the rotations yourself", (on) =>
    host.setYourTurn(on),
  );
  const present = button(
    "Present",
    "Fill the screen with the matrices and the sentence",
    presenter(host),
  );

  const phase = element("select");
  phase.addEventListener("change", () => host.go(Number(phase.value)));
  const speed = element("select", "", ...SPEEDS.map((one) => new Option(`${one} / s`, `${one}`)));
  speed.addEventListener("change", () => {
    host.speed = Number(speed.value);
  });
  const whole = checkbox(
    "Whole similarity",
    "Take the rotations of the rows and of the columns as one step",
    () => {
      host.whole = whole.input.checked;
    },
  );
  const phases = labelled("Phase", "Jump to the start of a phase", phase);
  const options = menu(
    host,
    "Options",
    phases,
    labelled("Speed", "Steps a second", speed),
    whole.el,
  );
  /** @type {number[]} */
  let starts = [];
  let first = true;

  /** @param {Tape} tape */
  function load({ steps, start, extras }) {
    const { noun = "Step", tips = {}, speed: usual = host.speed } = extras.transport ?? {};
    if (first) host.speed = usual;
    first = false;
    speed.value = `${host.speed}`;
    line.slider.ariaLabel = noun;
    for (const [name, el] of Object.entries({ ...buttons, [noun]: line.el }))
      el.title = tips[name] ?? el.title;
    starts = [0, ...steps.flatMap((step, k) => (step.phase === steps[k - 1]?.phase ? [] : k + 1))];
    phase.replaceChildren(
      ...starts.map((at) => new Option(steps[at - 1]?.phase ?? "start", `${at}`)),
    );
    phases.hidden = !steps.length;
    whole.el.hidden = !steps.some((step) => step.joined);
    yourTurn.hidden = host.hide.includes("turn") || !steps.some(isChoice);
    present.hidden = !start.H.rows && !extras.lanes;
    return true;
  }

  const moves = element("div", "", ...Object.values(buttons));
  return {
    name: "transport",
    area: "controls",
    steady: true,
    el: element(
      "div",
      "chase-transport",
      moves,
      line.el,
      element("div", "", yourTurn, present, options),
    ),
    load,
    draw(scene) {
      setText(buttons.Play, host.playing ? "Pause" : "Play");
      setText(present, host.presenting ? "Exit" : "Present");
      yourTurn.ariaPressed = String(host.yourTurn);
      phase.selectedIndex = starts.findLastIndex((start) => start <= scene.goal);
      line.draw(scene);
    },
  };
}
