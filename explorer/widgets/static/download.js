// The browser's half of kit/transfer.py: Download.

/** @param {{model: any}} context */
function initialize({ model }) {
  /** @param {{name: string}} file @param {BlobPart[]} buffers */
  const save = ({ name }, buffers) => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob(buffers));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  };
  model.on("msg:custom", save);
}

/** @param {{model: any, el: HTMLElement}} context */
function render({ model, el }) {
  const button = el.appendChild(document.createElement("button"));
  button.className = "jupyter-button chase-button";
  button.title = model.get("hint");
  button.onclick = () => model.send({});
  const refresh = () => {
    button.textContent = model.get("label");
    button.disabled = model.get("disabled");
  };
  model.on("change:label change:disabled", refresh);
  refresh();
}

export default { initialize, render };
