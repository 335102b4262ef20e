// The browser's half of explore/sharing.py.

/** @param {{model: any, el: HTMLElement}} context */
function render({ model, el }) {
  const inLab = Boolean(document.querySelector(".jp-NotebookPanel"));
  // sessionStorage is the tab's own: it survives a reload, and two tabs keep two scenes.
  const key = `chase-explorer:${inLab ? "lab" : location.pathname}`;
  /** @param {() => unknown} action */
  const attempt = (action) => {
    try {
      return action();
    } catch {
      return null; // storage may be switched off, or full
    }
  };

  const takeLink = () => {
    if (!location.hash.startsWith("#scene=")) return {};
    const link = location.hash.slice(0, 100000);
    // Or a reload would go back to the link, and lose what was built on it.
    history.replaceState(history.state, "", location.pathname + location.search);
    return { link };
  };
  const followLink = () => model.send(takeLink());
  addEventListener("hashchange", followLink);

  const kept = attempt(() => JSON.parse(sessionStorage.getItem(key) ?? "null"));
  // The step is read off the page, so that it is kept also while the kernel is away.
  /** @param {string} view */
  const find = (view) => el.closest(".chase-explore")?.querySelector(view);
  const keep = () => {
    const step = find(".chase-narration")?.textContent?.match(/^Step (\d+)/)?.[1];
    if (!step || !model.get("in_view")) return;
    const now = { scene: model.get("scene"), step: Number(step) };
    attempt(() => sessionStorage.setItem(key, JSON.stringify(now)));
  };
  const stepping = new MutationObserver(keep);
  model.on("change:scene change:in_view", keep);

  // bqplot fails on a change that comes while it first builds a figure, so wait for its markers.
  const waiting = setInterval(() => {
    const narration = find(".chase-narration");
    if (!narration || !find(".chase-plane .dot")) return;
    clearInterval(waiting);
    stepping.observe(narration, { childList: true, subtree: true });
    // Never the query string: it may hold the token that logs its owner in.
    const address = inLab ? "" : location.origin + location.pathname;
    model.send({ address, kept, ...takeLink() });
  }, 20);

  model.on("msg:custom", async (/** @type {{copy: string}} */ { copy }) => {
    let copied = true;
    try {
      await navigator.clipboard.writeText(copy);
    } catch {
      // A page on plain http has no clipboard API.
      const field = find(".chase-link input");
      if (field instanceof HTMLInputElement) field.select();
      copied = document.execCommand("copy");
    }
    model.send({ copied });
  });

  return () => {
    clearInterval(waiting);
    stepping.disconnect();
    removeEventListener("hashchange", followLink);
  };
}

export default { render };
