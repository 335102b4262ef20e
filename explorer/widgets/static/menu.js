// The browser's half of kit/controls.py: menu. The style sheet shows the card beside an expanded button.

/** @param {{model: any, el: HTMLElement}} context */
function render({ model, el }) {
  const button = el.appendChild(document.createElement("button"));
  button.className = "jupyter-button chase-button";
  button.textContent = model.get("label");
  button.title = model.get("hint");
  button.ariaExpanded = "false";
  const isOpen = () => button.ariaExpanded === "true";
  /** @param {Event} event */
  const within = (event) => el.parentElement?.contains(/** @type {Node} */ (event.target));
  const ending = new AbortController();
  const options = { capture: true, signal: ending.signal };

  /** @param {MouseEvent} event */
  function clicked(event) {
    const target = /** @type {HTMLElement} */ (event.target);
    const opensAnother = target.closest?.(".chase-dropdown > * > [aria-expanded]");
    const done = !model.get("stays_open") && (!within(event) || target.closest("button"));
    if (target === button) button.ariaExpanded = String(!isOpen());
    else if (opensAnother || done) button.ariaExpanded = "false";
  }

  // On release, because a field sends its text to the kernel only after the key has gone down.
  /** @param {KeyboardEvent} event */
  function released(event) {
    if (!isOpen()) return;
    if (event.key === "Escape") {
      button.ariaExpanded = "false";
      if (within(event)) button.focus();
    } else if (event.key === "Enter" && within(event) && event.target instanceof HTMLInputElement) {
      /** @type {HTMLElement | null | undefined} */ (
        el.parentElement?.querySelector(".chase-enter")
      )?.click();
    }
  }

  addEventListener("click", clicked, options);
  addEventListener("keyup", released, options);
  return () => ending.abort();
}

export default { render };
