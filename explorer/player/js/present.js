// Filling the screen with the matrices and the sentence.
/** @import { Host } from "./types.js" */

/** Gives the function that starts and ends a presentation. @param {Host} host */
export function presenter(host) {
  const { el, signal } = host;

  /** @param {boolean} on */
  function set(on) {
    host.presenting = on;
    el.classList.toggle("chase-presenting", on);
    if (!on) el.popover = null;
    host.draw();
  }

  async function start() {
    set(true);
    if (document.fullscreenEnabled) await el.requestFullscreen().catch(() => {});
    if (document.fullscreenElement === el || !host.presenting) return;
    // A phone or an iframe may refuse the screen. The window can always be filled.
    el.popover = "manual";
    el.showPopover();
  }

  function end() {
    if (document.fullscreenElement === el) document.exitFullscreen();
    set(false);
  }

  el.addEventListener("fullscreenchange", () => document.fullscreenElement || set(false));
  addEventListener("keydown", ({ key }) => key === "Escape" && host.presenting && end(), {
    signal,
    capture: true,
  });
  return () => (host.presenting ? end() : start());
}
