// The browser's half of kit/transfer.py: Upload.
const PIECE = 1 << 20;

/** @param {any} model @param {File} file */
async function send(model, file) {
  const about = { name: file.name, size: file.size };
  if (file.size > model.get("limit")) return model.send(about);
  let data;
  try {
    data = await file.arrayBuffer();
  } catch {
    return model.send({ ...about, unreadable: true });
  }
  for (let offset = 0; offset === 0 || offset < file.size; offset += PIECE) {
    model.send({ ...about, offset }, undefined, [data.slice(offset, offset + PIECE)]);
  }
}

/** @param {{model: any, el: HTMLElement}} context */
function render({ model, el }) {
  const button = el.appendChild(document.createElement("button"));
  const input = el.appendChild(document.createElement("input"));
  Object.assign(input, { type: "file", accept: model.get("accept"), hidden: true });
  button.className = "jupyter-button chase-button";
  button.textContent = model.get("label");
  button.title = model.get("hint");
  button.onclick = () => input.click();
  input.onchange = async () => {
    if (input.files?.length) await send(model, input.files[0]);
    input.value = ""; // so that the same file can be chosen again
  };
}

export default { render };
