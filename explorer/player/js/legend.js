// The meaning of the discs, the colours and the marks.
import { element, filler } from "./dom.js";
import { DECADES } from "./palette.js";

/** @import { Host, Tape } from "./types.js" */

const BULGE = "An entry outside the band, which the chase has to clear.";

/** @param {string} name @param {string} meaning */
const sign = (name, meaning, tip = "") =>
  Object.assign(element("span", "", element("i", `chase-sign-${name}`), meaning), { title: tip });

/** What the needles of these tapes show. @param {Tape[]} tapes */
export function needleOf(tapes) {
  /** @param {Tape} tape */
  const complex = ({ start, steps }) =>
    start.H.im || steps.some((step) => step.s.im || step.patches?.H?.to.im);
  return tapes.some(complex) ? "phase" : "sign";
}

/** The marks that can appear in these tapes, by name. @param {Tape[]} tapes */
export function signsOf(tapes) {
  const steps = tapes.flatMap((tape) => tape.steps);
  const clears = steps.some((step) => step.clears.length);
  const signs = {
    bulge: tapes.some((tape) => tape.band.some((side) => side !== null)) && "bulge",
    active: steps.some((step) => step.patches) ? "changed" : steps.length > 0 && "just rotated",
    next: clears && "cleared next",
    cleared: clears && "just cleared",
    travelling: steps.some((step) => step.position !== null) && "travelling",
    fault: tapes.some((tape) => tape.fault?.entries.length) && "fault",
  };
  return /** @type {[string, string][]} */ (Object.entries(signs).filter(([, meaning]) => meaning));
}

/** @param {Host} host */
export function legend(host) {
  const el = element("div", "chase-signs");
  const fill = filler(el);
  /** @param {[string, string][]} signs @param {string | false} discs What a needle shows, if there are discs. */
  function draw(signs, discs) {
    fill([signs, discs, host.palette?.dark], () => {
      const scale = element("i", "chase-sign-scale");
      const stops = host.palette?.css.filter((_, level) => level % 11 === 1);
      scale.style.background = `linear-gradient(90deg, ${stops})`;
      const colours = element("span", "", `1e-${DECADES}`, scale, "1 × norm");
      colours.title =
        "The colour is the size, as a fraction of the norm. Yellow is rounding error, and an empty cell is exactly 0.";
      const needle = "The needle points right for a positive entry and left for a negative one.";
      return [
        ...(discs ? [sign("disc", `area: size, needle: ${discs}`, needle)] : []),
        colours,
        sign("blank", "zero"),
        ...signs.map(([name, meaning]) => sign(name, meaning, name === "bulge" ? BULGE : "")),
      ];
    });
  }
  return { el, draw };
}
