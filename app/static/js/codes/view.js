// The Codes view: look at a code, or bring your own.

import { ask, download, get, remove, send, upload, withQuery } from "../api.js";
import { choices } from "../choices.js";
import { curlBox } from "../curl.js";
import { action, columns, el, errorLine, fill, hint, holdFocus, pause, reveal, setText, warnings } from "../dom.js";
import { Form } from "../form.js";
import { choose, chosenCode, chosenName, codeFields, codeName, loadCodes, onChoice, reference } from "./choice.js";
import { distanceCard } from "./distance.js";
import { pattern } from "./pattern.js";
import { figures } from "./summary.js";
import { uploadForm } from "./upload.js";

export function codesView() {
  const card = el("article", { class: "card", tabindex: -1 });
  const distance = el("div", { class: "stack" });
  const curl = curlBox();
  const uploads = new Map();
  const form = uploadForm(async (file, query) => {
    const request = upload(withQuery("/codes", query), file);
    const stored = await ask(request);
    await loadCodes();
    uploads.set(stored.id, { request, name: query.name });
    choose(stored.id);
    reveal(card);
  });
  const element = columns("Codes", "Look at a standard code’s parity-check matrix, or store one of your own.",
    [new Form({ fields: codeFields(), submit() {} }).element, el("hr"), form.element], [card, distance, curl.element]);

  async function show() {
    const name = chosenName();
    const code = await chosenCode().catch((error) => error);
    if (name !== chosenName()) return;
    if (code instanceof Error) {
      curl.show({});
      fill(distance);
      return fill(card, warnings([code.message]));
    }
    const path = `/codes/${reference(code)}`;
    const exported = (format) => get(`${path}/export?format=${format}`, true);
    const formats = Object.keys(choices.export.format.options).filter((format) => format !== "qc" || code.lifting);
    const errors = errorLine();
    const numbers = el("div", {}, figures(code));
    const { request, name: uploadedAs = code.name } = uploads.get(code.id) ?? {};
    const restoreFocus = holdFocus(card);
    fill(card,
      el("h3", {}, codeName(code)), hint(code.description ?? `Stored as ${code.id}`),
      uploadedAs !== code.name && warnings([`The matrix of “${uploadedAs}” was already here, and keeps its name.`]),
      numbers, pattern(code),
      el("div", { class: "actions" },
        el("span", { class: "hint" }, "Download"),
        formats.map((format) => action(format, errors, () => download(exported(format)))),
        !code.builtin && action("Delete", errors, () => discard(code, path), "quiet danger")),
      errors);
    restoreFocus(card);
    fill(distance, distanceCard(code));
    curl.show({
      "Store it, from the file’s folder": request,
      "Get its summary": get(path),
      "Download it": exported("alist"),
      "Delete it": !code.builtin && remove(path),
    });
    followAnalysis(code, path, numbers).catch((error) => setText(errors, error.message));
  }

  onChoice(() => element.hidden || show());
  return { element, show, fileForm: form };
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
