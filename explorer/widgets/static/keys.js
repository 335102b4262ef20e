// Sends the left and right arrow keys to one viewer: the one last touched if it is in sight,
// else the first in sight. In JupyterLab, whose own cells use these keys, only to a viewer
// that was the last thing touched. Also lets Enter in a field press its default button.
const shared = (window.chaseExplorerKeys ??= listen());

function listen() {
  const state = { viewers: new Map(), touched: null, byMouse: false };
  const touch = ({ target }) => {
    // A click on a picture moves the focus to the notebook cell around it.
    if (!state.byMouse || !target.contains?.(state.touched)) state.touched = target;
  };
  addEventListener("pointerdown", ({ target }) => {
    state.byMouse = true;
    // Remember the viewer, since a redraw may replace the very element.
    state.touched = target.closest?.(".chase-viewer") ?? target;
    // bqplot keeps a press on a marker from moving the focus out of a text field.
    if (target.closest?.(".chase-figure") && typing(document.activeElement)) {
      document.activeElement.blur();
    }
  }, true);
  addEventListener("focusin", touch, true);
  addEventListener("keydown", (event) => press(state, event), true);
  // On release, because a field sends its text to the kernel only after the key has gone down.
  addEventListener("keyup", ({ key, target }) => {
    if (key !== "Enter" || !typing(target)) return;
    target.closest(".chase-fields")?.querySelector(".chase-default")?.click();
  });
  return state;
}

function typing(element) {
  const fields = "input:not([type=checkbox], [type=file]), textarea";
  return element?.isContentEditable || element?.matches?.(fields);
}

function press(state, event) {
  if (event.key === "Tab") state.byMouse = false;
  const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const { target } = event;
  if (!move || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (typing(target)) return;
  if (target.closest?.("[role=slider]") && !target.closest(".chase-transport")) return;
  if (target.closest?.("[role=tablist]") && !state.byMouse) return;

  const area = (el) => el.closest(".chase-viewer") ?? el.closest(".jp-OutputArea-output") ?? el;
  const inSight = [...state.viewers.keys()].filter((el) => {
    const { top, bottom } = area(el).getBoundingClientRect();
    return el.parentElement?.offsetParent && bottom > 0 && top < innerHeight;
  });
  const touched = inSight.find((el) => area(el).contains(state.touched));
  const chosen = touched ?? inSight.find((el) => !el.closest(".jp-NotebookPanel"));
  if (!chosen) return;
  event.preventDefault();
  event.stopPropagation();
  const model = state.viewers.get(chosen);
  model.set("moves", model.get("moves") + move);
  model.save_changes();
}

function render({ model, el }) {
  shared.viewers.set(el, model);
  return () => shared.viewers.delete(el);
}

export default { render };
