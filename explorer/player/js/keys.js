// Sends the keys to one player: the one last touched if it is in sight, else the first in sight.
// Keys that JupyterLab or scrolling also need go only to a player that was the last thing touched.
/** @import { Host } from "./types.js" */

/** @type {Record<string, (player: Host) => void>} */
const ACTIONS = {
  ArrowLeft: (player) => player.move(-1),
  ArrowRight: (player) => player.move(1),
  PageUp: (player) => player.move(-1),
  PageDown: (player) => player.move(1),
  Home: (player) => player.go(0),
  End: (player) => player.go(Infinity),
  " ": (player) => (player.presenting && !player.playing ? player.move(1) : player.playOrPause()),
};
const FIELDS = "input:not([type=checkbox], [type=file], [type=range]), textarea";
const PRESSABLE = "button, summary, select, a, [type=checkbox], [role=tab]";

/** @typedef {{players: Set<Host>, touched: Element | null, clicked: Element | null}} Keys */

/** @param {Host} player */
export function listenToKeys(player) {
  // Each widget has its own copy of this module, so they meet on the window.
  const page = /** @type {{chasePlayerKeys?: Keys}} */ (window);
  page.chasePlayerKeys ??= listen();
  const { players } = page.chasePlayerKeys;
  players.add(player);
  player.signal.addEventListener("abort", () => players.delete(player));
}

/** The part of the page that counts as a player's own. @param {Element} el */
const areaOf = (el) => el.closest(".chase-viewer") ?? el.closest(".chase-player") ?? el;

function listen() {
  /** @type {Keys} */
  const keys = { players: new Set(), touched: null, clicked: null };
  /** @param {Event} event */
  const touch = ({ type, target }) => {
    if (!(target instanceof Element)) return;
    if (type === "pointerdown") keys.clicked = target;
    // A click on a picture moves the focus to the notebook cell around it.
    if (type === "focusin" && keys.clicked && target.contains(keys.touched)) return;
    keys.touched = areaOf(target);
  };
  addEventListener("pointerdown", touch, true);
  addEventListener("focusin", touch, true);
  addEventListener("keydown", (event) => press(keys, event), true);
  return keys;
}

/** @param {Keys} keys @param {KeyboardEvent} event */
function press(keys, event) {
  const { key, target } = event;
  if (key === "Tab") keys.clicked = null;
  if (!Object.hasOwn(ACTIONS, key) || !(target instanceof HTMLElement)) return;
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (target.isContentEditable || target.matches(FIELDS)) return;
  if (target.closest("[role=slider], [type=range]") && !target.closest(".chase-transport")) return;
  if (target.closest("[role=tablist]") && !keys.clicked) return;
  const arrow = key.startsWith("Arrow");
  // A control that was reached by the keyboard keeps its own keys.
  if (
    !arrow &&
    !target.contains(keys.clicked) &&
    target.matches(key === " " ? PRESSABLE : "select")
  )
    return;

  const inSight = [...keys.players].filter(({ el }) => {
    const { top, bottom } = areaOf(el).getBoundingClientRect();
    return el.querySelector(".chase-transport") && bottom > Math.max(top, 0) && top < innerHeight;
  });
  /** @param {Host} player */
  const free = ({ el }) =>
    !el.closest(".jp-NotebookPanel") && (arrow || el.closest(".chase-app, .chase-page"));
  const chosen =
    inSight.find((player) => player.presenting) ??
    inSight.find(({ el }) => areaOf(el).contains(keys.touched)) ??
    inSight.find(free);
  if (!chosen) return;
  event.preventDefault();
  event.stopPropagation();
  ACTIONS[key](chosen);
}
