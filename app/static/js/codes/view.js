// The Codes view: look at a code, or bring your own.

import { ask, download, get, remove, send, upload, withQuery } from "../api.js";
import { curlBox } from "../curl.js";
import { action, columns, el, errorLine, fill, hint, pause, reveal, setText, warnings } from "../dom.js";
import { choose, chosenCode, chosenName, codeFields, codeName, loadCodes, onChoice, reference } from "./choice.js";
import { pattern } from "./pattern.js";
import { figures } from "./summary.js";
import { uploadForm } from "./upload.js";

const EXPORTS = ["alist", "json", "mtx", "npz"];

export function codesView() {
  const card = el("article", { class: "card" });
  const curl = curlBox();
  const uploads = new Map();
  const form = uploadForm(async (file, query) => {
    const request = upload(withQuery("/codes", query), file);
    const stored = await ask(request);
    await loadCodes();
    uploads.set(stored.id, request);
    choose(stored.id);
    reveal(card);
  });
  const element = columns("Codes", "Look at a standard code’s parity-check matrix, or store one of your own.",
    [codeFields().map((each) => each.element), el("hr"), form.element], [card, curl.element]);

  async function show() {
    const name = chosenName();
    const code = await chosenCode().catch((error) => error);
    if (name !== chosenName()) return;
    if (code instanceof Error) {
      curl.show({});
      return fill(card, warnings([code.message]));
    }
    const path = `/codes/${reference(code)}`;
    const exported = (format) => get(`${path}/export?format=${format}`, `${reference(code)}.${format}`);
    const errors = errorLine();
    const numbers = el("div", {}, figures(code));
    fill(card,
      el("h3", {}, codeName(code)), hint(code.description ?? `Stored as ${code.id}`),
      numbers, pattern(code),
      el("div", { class: "actions" },
        el("span", { class: "hint" }, "Download"),
        EXPORTS.map((format) => action(format, errors, () => download(exported(format)))),
        !code.builtin && action("Delete", errors, () => discard(code, path), "quiet danger")),
      errors);
    curl.show({
      "Store it, from the file’s folder": uploads.get(code.id),
      "Get its summary": get(path),
      "Download it": exported(EXPORTS[0]),
      "Delete it": !code.builtin && remove(path),
    });
    followAnalysis(code, path, numbers).catch((error) => setText(errors, error.message));
  }

  onChoice(() => element.hidden || show());
  return { element, show };
}

/** The rank and girth of a large code come some time after its upload. */
async function followAnalysis(code, path, numbers) {
  while (!code.analysed && numbers.isConnected) {
    await pause(1);
    Object.assign(code, await ask(get(path)));
    fill(numbers, figures(code));
  }
}

async function discard(code, path) {
  if (!confirm(`Delete ${codeName(code)} from the server?`)) return;
  await send(remove(path));
  await loadCodes();
  choose();
}
