// The player as a page of its own.
import { Player } from "./player.js";
import { decode } from "./wire.js";

/** @param {HTMLElement} el @param {string} packed The tape, compressed and in base64.
 * @param {number} step */
export async function open(el, packed, step) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const tape = decode(new Uint8Array(await new Response(stream).arrayBuffer()));
  const player = new Player(el);
  const dark = matchMedia("(prefers-color-scheme: dark)");
  dark.onchange = () => {
    document.body.classList.toggle("chase-dark", dark.matches);
    player.redraw();
  };
  document.body.classList.toggle("chase-dark", dark.matches);
  player.hide = tape.extras.hide ?? [];
  player.load(tape, step);
}
