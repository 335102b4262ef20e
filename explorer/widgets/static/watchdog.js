// Says so when the kernel is gone, which the kernel itself cannot.
const PATIENCE = 4; // seconds without a connection

function render({ model, el }) {
  const manager = model.widget_manager;
  const kernel = manager.kernel ?? manager.context?.sessionContext?.session?.kernel;
  if (!kernel) return;
  let died = false;
  let silence = 0;

  const show = () => {
    const lost = died || silence >= PATIENCE;
    if (!lost) return el.replaceChildren();
    if (el.firstChild) return;
    const notice = el.appendChild(document.createElement("div"));
    notice.className = "chase-error";
    notice.role = "alert";
    notice.textContent =
      "The kernel behind this page has stopped, or the connection to it is lost. " +
      "Reload the page, and your scene comes back. ";
    const reload = notice.appendChild(document.createElement("button"));
    reload.className = "jupyter-button chase-button";
    reload.textContent = "Reload";
    reload.onclick = () => location.reload();
  };
  // A kernel that was restarted is alive, but has forgotten the page.
  const onStatus = (_, status) => {
    died ||= ["dead", "restarting", "autorestarting", "terminating"].includes(status);
    show();
  };
  kernel.statusChanged.connect(onStatus);
  const timer = setInterval(() => {
    silence = kernel.connectionStatus === "connected" ? 0 : silence + 1;
    show();
  }, 1000);

  return () => {
    clearInterval(timer);
    kernel.statusChanged.disconnect(onStatus);
  };
}

export default { render };
