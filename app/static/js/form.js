// A form whose fields are named as in the API, so that it can build a request and place an error by `loc`.

import { el, errorLine, setText, unfold } from "./dom.js";
import { Fault } from "./fault.js";
import { textOf } from "./field.js";
import { inLabels } from "./wording.js";

const isChanged = ({ control, element, initial }) => !element.hidden && control.value !== initial;

export class Form {
  #group = [this];
  #running = null;

  /**
   * `folds` ({title: fields}) are folded away. Among `fields` may stand anything else that has an `element`.
   * `button` is a label, or makes one from the fields' texts.
   *
   * A run awaits `prepare`, and then gives `submit` the request that the fields make, `byUser` and a signal. If the
   * form `restarts`, a run aborts the one before; otherwise it is dropped. The fields' texts outlast a reload if
   * there is a `memory` to keep them under.
   */
  constructor({ fields, folds = {}, button, primary = true, prepare, submit, restarts, memory }) {
    Object.assign(this, { prepare, submit, restarts, memory });
    this.fields = [fields, ...Object.values(folds)].flat().filter(({ control }) => control);
    this.label = typeof button === "function" ? button : () => button;
    this.error = errorLine();
    this.button = el("button", { class: primary && "primary" });
    this.folds = Object.entries(folds).map(([title, some]) => ({ title, some, summary: el("summary") }));
    const grid = (some) => el("div", { class: "fields" }, some.map((each) => each.element));
    this.element = el("form", { novalidate: true },
      grid(fields),
      this.folds.map(({ summary, some }) => el("details", {}, summary, grid(some))),
      button && this.button, this.error);
    this.element.addEventListener("input", () => this.#showWhatApplies());
    this.element.addEventListener("submit", (event) => {
      event.preventDefault();
      this.run(true);
    });
    this.set(memory ? JSON.parse(sessionStorage.getItem(memory)) ?? {} : {});
  }

  /** Forms that make one request between them place their errors on each other's fields. */
  static join(...forms) {
    for (const form of forms) form.#group = [...new Set([form, ...forms])];
  }

  async run(byUser) {
    if (this.#running && !this.restarts) return;
    this.abort();
    this.#clearErrors();
    const { signal } = (this.#running = new AbortController());
    // Disabling the button would lose the keyboard's focus.
    this.button.ariaBusy = "true";
    try {
      await this.prepare?.(signal);
      if (!signal.aborted) await this.submit(this.request(), byUser, signal);
    } catch (error) {
      if (!signal.aborted) this.showError(error, byUser);
    }
    if (!signal.aborted) this.#running = this.button.ariaBusy = null;
  }

  abort() {
    this.#running?.abort();
    this.#running = this.button.ariaBusy = null;
  }

  /** `texts` are by the fields' names. A fold opens when a field in it gets an unusual value. */
  set(texts) {
    const differing = this.fields.filter(({ name, shared, control }) =>
      !shared && name in texts && control.value !== texts[name]);
    for (const { name, control, initial } of differing) {
      control.value = texts[name];
      if (control.selectedIndex < 0) control.value = initial;
    }
    this.#showWhatApplies();
    for (const { element } of differing.filter(isChanged)) unfold(element);
  }

  /** Fills the fields so that they make `request` again. Those that it lacks are as they were at first. */
  load(request) {
    const entry = ({ name, initial, optional, control }) => {
      const text = textOf(name.split(".").reduce((group, key) => group?.[key], request) ?? initial);
      return [name, optional && text === control.placeholder ? "" : text];
    };
    this.#clearErrors();
    this.set(Object.fromEntries(this.fields.map(entry)));
  }

  /** What the fields whose names start so ask for, or a `Fault`. */
  request(prefix = "") {
    const request = {};
    for (const { name, control, element, read, optional, sent } of this.fields) {
      const text = control.value.trim();
      if (element.hidden || !sent || !name.startsWith(prefix) || (optional && !text)) continue;
      const path = name.split(".");
      const parent = path.slice(0, -1).reduce((group, key) => (group[key] ??= {}), request);
      try {
        if (!text) throw new Fault("This is needed.");
        parent[path.at(-1)] = read(text);
      } catch (error) {
        throw new Fault(error.message, path);
      }
    }
    return request;
  }

  /** What `read` gives. A fault is shown, and gives null. */
  attempt(read) {
    this.#clearErrors();
    try {
      return read();
    } catch (error) {
      this.showError(error);
      return null;
    }
  }

  /** A message of the server's, in the words of this form. */
  reword(message) {
    return inLabels(message, this.#group.flatMap((form) => form.fields));
  }

  /** Gives dropped files to the field "file". */
  drop(files) {
    if (files.length !== 1) return this.showError(new Fault("Drop one file.", ["file"]));
    const { control, element } = this.#fieldAt(["file"]);
    control.files = files;
    unfold(element);
    return this.run(true);
  }

  /** Beside the field whose name shares most with the error's `loc`, or else below the button. */
  showError({ message, loc = [] }, takesFocus = true) {
    const culprit = this.#group.map((form) => form.#fieldAt(loc)).find(Boolean);
    const position = loc.filter(Number.isInteger).at(-1);
    const isList = culprit?.control.tagName === "INPUT" || loc[0] === "llr";
    const where = culprit ? isList && position >= 0 && `Value ${position + 1}` : loc.findLast(isNaN);
    setText(culprit?.error ?? this.error, this.reword(where ? `${where}: ${message}` : message));
    if (!culprit) return;
    unfold(culprit.element);
    culprit.control.setAttribute("aria-invalid", "true");
    if (takesFocus) culprit.control.focus();
  }

  #fieldAt(loc) {
    const shown = this.fields.filter(({ element }) => !element.hidden);
    for (let length = loc.length; length > 0; length--) {
      const path = `${loc.slice(0, length).join(".")}.`;
      // Of a group such as "channel", the typed field is a likelier culprit than the menu.
      const under = shown.filter(({ name, aliases }) =>
        `${name}.`.startsWith(path) || aliases?.includes(loc[length - 1]));
      if (under.length) return under.find(({ control }) => control.tagName !== "SELECT") ?? under[0];
    }
    return null;
  }

  #clearErrors() {
    for (const form of this.#group) {
      setText(form.error, "");
      for (const { control, error } of form.fields) {
        control.removeAttribute("aria-invalid");
        setText(error, "");
      }
    }
  }

  #showWhatApplies() {
    const texts = Object.fromEntries(this.fields.map(({ name, control }) => [name, control.value]));
    for (const { element, when } of this.fields) element.hidden = !when(texts);
    setText(this.button, this.label(texts) ?? "");
    // Nothing that is set goes unseen in a closed fold.
    for (const { title, some, summary } of this.folds) {
      const labels = some.filter(isChanged).map(({ label }) => label);
      setText(summary, labels.length ? `${title} (set: ${labels.join(", ")})` : title);
    }
    if (this.memory) sessionStorage.setItem(this.memory, JSON.stringify(texts));
  }
}
