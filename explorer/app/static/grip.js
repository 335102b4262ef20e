// The browser's half of app/fit/plots.py: the window's band on the whole series, and its drag.

/** @param {{model: any, el: HTMLElement}} context */
function render({ model, el }) {
  const band = el.appendChild(document.createElement("div"));
  el.title = "Drag the window along the data";
  const place = () => {
    const [left, right] = model.get("band");
    band.style.left = `${100 * left}%`;
    band.style.width = `${100 * (right - left)}%`;
  };
  model.on("change:band", place);
  place();

  const acknowledge = () => {
    const sent = model.get("sent");
    requestAnimationFrame(() =>
      setTimeout(() => {
        model.set("seen", sent);
        model.save_changes();
      }),
    );
  };
  model.on("change:sent", acknowledge);
  acknowledge();

  /** @param {PointerEvent} event */
  const along = ({ clientX }) => {
    const { left, width } = el.getBoundingClientRect();
    return (clientX - left) / width;
  };
  // A trait coalesces, so a long drag leaves no backlog.
  /** @param {number} fraction */
  const send = (fraction) => {
    model.set("fraction", fraction);
    model.save_changes();
  };
  /** @type {number | null} */
  let offset = null; // from the pointer to the band's middle
  /** @param {PointerEvent} event */
  const drag = (event) => offset === null || send(Math.min(Math.max(along(event) + offset, 0), 1));
  el.onpointerdown = (event) => {
    const [left, right] = model.get("band");
    const inside = left <= along(event) && along(event) <= right;
    offset = inside ? (left + right) / 2 - along(event) : 0;
    el.setPointerCapture(event.pointerId);
    send(-1); // so that a press where the last drag ended counts as a change
    if (!inside) drag(event);
  };
  el.onpointermove = drag;
  el.onpointerup = el.onpointercancel = () => (offset = null);
}

export default { render };
