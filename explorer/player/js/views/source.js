// The watched code, with the lines that wrote this step lit.
import { element, setText } from "../dom.js";
/** @import { Host, View } from "../types.js" */

/**
 * @typedef {object} Source  A row is an index into the first three.
 * @property {string[]} files
 * @property {number[]} numbers
 * @property {string[]} texts
 * @property {number[][]} lit  The rows that wrote each step.
 * @property {number[][]} callers
 * @property {string[]} variables
 * @property {{step: number, lines: number[], related: number[]} | null} fault
 */

/** @param {Host} _host @returns {View} */
export function sourceView(_host) {
  const [file, variables] = [element("span"), element("p", "chase-variables")];
  const listing = element("div", "chase-listing");
  listing.tabIndex = 0;
  listing.role = "group";
  listing.ariaLabel = "Source code";
  const el = element(
    "section",
    "chase-panel chase-source",
    element("h2", "", file),
    listing,
    variables,
  );
  /** @type {HTMLElement[]} */
  let rows = [];
  /** @type {HTMLElement[]} */
  let marked = [];
  let shown = "";

  /** Scrolls the listing alone, and only if the row is out of sight. @param {HTMLElement} row */
  function reveal(row) {
    const top = row.offsetTop - listing.scrollTop;
    if (top < 0 || top + 2 * row.offsetHeight > listing.clientHeight) {
      listing.scrollTop = row.offsetTop - listing.clientHeight / 2;
    }
  }

  return {
    name: "source",
    area: "under",
    el,
    load(tape) {
      /** @type {Source | undefined} */
      const source = tape.extras.source;
      if (!source) return false;
      rows = source.texts.map((text, k) => {
        const code = element("code", "", text.trimStart());
        code.style.setProperty("--indent", `${(text.length - text.trimStart().length) / 2}ch`);
        const row = element("div", "", element("span", "", `${source.numbers[k]}`), code);
        if (k && source.numbers[k] !== source.numbers[k - 1] + 1) row.classList.add("chase-apart");
        return row;
      });
      listing.replaceChildren(...rows);
      [marked, shown] = [[], ""];
      return true;
    },
    draw({ tape, goal }) {
      /** @type {Source} */
      const source = tape.extras.source;
      const key = `${goal} ${listing.clientHeight}`;
      if (key === shown) return;
      shown = key;
      for (const row of marked) row.removeAttribute("data-mark");
      const fault = source.fault?.step === goal ? source.fault : null;
      const marks = {
        related: fault ? fault.related : source.callers[goal],
        lit: source.lit[goal],
        fault: fault ? fault.lines : [],
      };
      marked = Object.entries(marks).flatMap(([mark, lines]) =>
        lines.map((k) => {
          rows[k].dataset.mark = mark;
          return rows[k];
        }),
      );
      const first = marks.fault.at(-1) ?? marks.lit[0];
      setText(file, source.files[first ?? 0]);
      const note = goal ? source.variables[goal] : "The lines that write each step will be lit.";
      setText(variables, note);
      if (first !== undefined) reveal(rows[first]);
    },
  };
}
