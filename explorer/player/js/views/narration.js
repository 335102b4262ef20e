// The sentence that says what a step does.
import { element, filler } from "../dom.js";
import { formatNumber } from "../notation.js";
import { isRotation } from "../replay.js";
/** @import { Host, Tape, View } from "../types.js" */

/** What led to a frame: a heading and a sentence. @param {Tape} tape @param {number} step */
export function narrate({ steps, length, title }, step) {
  const last = steps[step - 1];
  if (!last) return [`Step ${step} of ${length}.`, title && `${title.replace(/\.$/, "")}.`];
  return [`Step ${step} of ${length}${last.phase && ", "}${last.phase}.`, last.text];
}

/** A browser would break a line inside 8.6e-01. @param {string} text */
export const unbroken = (text) =>
  text
    .split(/([\d.]+e-\d+)/)
    .map((part, k) => (k % 2 ? element("span", "chase-unbroken", part) : part));

/** @param {Host} host @returns {View} */
export function narrationView(host) {
  const el = element("div", "chase-narration tex2jax_ignore mathjax_ignore");
  Object.assign(el, { role: "status", ariaLive: "polite", ariaAtomic: "true" });
  const fill = filler(el);
  return {
    name: "narration",
    area: "controls",
    steady: true,
    el,
    load: (tape) => tape.start.H.rows > 0,
    draw({ tape, goal }) {
      const [heading, sentence] = narrate(tape, goal);
      const [last, { fault }] = [tape.steps[goal - 1], tape];
      let aside = goal === 0 && tape.length && !host.yourTurn ? "Press Next, or the → key." : "";
      if (isRotation(last))
        aside = `c = ${formatNumber(last.c, 4)}, s = ${formatNumber(last.s, 4)}`;
      if (fault && fault.step < goal) aside += ` (after the fault at step ${fault.step})`;
      const wrong = fault?.step === goal ? fault.message : null;
      fill([heading, sentence, aside, wrong], () => [
        element("b", "", heading),
        ...unbroken(` ${sentence} `),
        element("span", "chase-aside", aside),
        wrong === null
          ? ""
          : element("div", "chase-fault", element("b", "", "First fault."), ` ${wrong}`),
      ]);
    },
  };
}
