// Says so when the page's kernel is gone or silent, which the kernel itself cannot.
addEventListener("DOMContentLoaded", () => {
  const PATIENCE = 4000; // ms without a connection or an answer
  const STOPPED = "The kernel behind this page has stopped.";
  const UNREACHABLE = "The connection to this page's server is lost.";
  const SILENT = "The kernel behind this page does not answer. It may only be busy.";

  const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
  const holder = document.body.appendChild(document.createElement("div"));
  holder.className = "chase-watchdog";

  /** @type {any} JupyterLab's connection to the kernel, once Voilà has made it. */
  let kernel;
  let stopped = !config.kernelId; // it never started
  let unreachable = false;
  let leftAt = -Infinity;
  /** @type {AbortController | null} Of the question to the server that is under way. */
  let request = null;
  let lastAsked = performance.now();
  let lastAction = 0;
  let hasWidgets = false;
  /** @type {number | null} When the oldest message without an answer was sent. */
  let unanswered = null;
  let shown = "";

  /** @param {string} problem */
  function show(problem) {
    if (problem === shown) return;
    shown = problem;
    if (!problem) return holder.replaceChildren();
    const notice = document.createElement("div");
    const reload = document.createElement("button");
    const hasScene = document.querySelector(".chase-app");
    notice.setAttribute("role", "alert");
    reload.textContent = "Reload";
    reload.onclick = () => location.reload();
    const advice = hasScene ? "Reload, and your scene comes back." : "Reload to start again.";
    notice.append(`${problem} ${advice}`, reload);
    holder.replaceChildren(notice);
  }

  // Jupyter leaves the WebSocket of a kernel that it has stopped open, so ask the server.
  async function ask() {
    const current = new AbortController();
    const timer = setTimeout(() => current.abort(), 2 * PATIENCE);
    request = current;
    try {
      const address = `${config.baseUrl}api/kernels/${config.kernelId}`;
      // JupyterHub wants this token even for reading.
      const headers = { "X-XSRFToken": document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "" };
      const { status } = await fetch(address, {
        cache: "no-store",
        headers,
        signal: current.signal,
      });
      stopped ||= status === 404;
      unreachable = status >= 500 || status === 424; // a proxy or a hub, with no server behind it
    } catch {
      // A server that is slow while a class arrives is not lost.
      unreachable = hasWidgets || !current.signal.aborted;
    }
    clearTimeout(timer);
    request = null;
    lastAsked = performance.now();
  }

  /** @param {any} connection */
  function listen(connection) {
    kernel = connection;
    kernel.statusChanged.connect((/** @type {unknown} */ _, /** @type {string} */ status) => {
      // A kernel that was restarted is alive, but has forgotten the page.
      stopped ||= ["dead", "restarting", "autorestarting", "terminating"].includes(status);
    });
    kernel.anyMessage.connect((/** @type {unknown} */ _, /** @type {any} */ { direction }) => {
      if (direction === "send") unanswered ??= performance.now();
      else [unanswered, unreachable] = [null, false];
    });
  }

  function check() {
    const now = performance.now();
    if (now - leftAt < PATIENCE) return;
    const manager = /** @type {any} */ (window).jupyterapp?.widgetManager;
    if (!kernel && manager?.kernel) listen(manager.kernel);
    hasWidgets ||= Boolean(manager?.restoredStatus);
    const waited = unanswered === null ? 0 : now - unanswered;
    // Only with a reason, since a host counts each request as use.
    const doubt =
      kernel?.connectionStatus !== "connected" ||
      unreachable ||
      waited > 1000 ||
      lastAction > lastAsked;
    if (doubt && !stopped && !request && now - lastAsked > 2000) ask();
    const silent = hasWidgets && waited > PATIENCE && kernel.status !== "busy";
    show(stopped ? STOPPED : unreachable ? UNREACHABLE : silent ? SILENT : "");
  }

  for (const action of ["pointerdown", "keydown", "focus"]) {
    addEventListener(action, () => (lastAction = performance.now()), action !== "focus");
  }
  // Voilà stops the kernel as the page goes. If it comes back, or stays after all, we must say so.
  addEventListener("beforeunload", () => {
    leftAt = performance.now();
    stopped ||= Boolean(kernel);
    request?.abort();
  });
  setInterval(check, 250);
});
