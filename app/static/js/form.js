// A form whose fields are named as in the API, so that it can build a request and place an error by `loc`.

import { el, errorLine, pause, setText, whileBusy } from "./dom.js";
import { Fault } from "./fault.js";

let fieldsMade = 0;

/**
 * `name` is the field's path in the request, such as "decoder.beta". `options` ({value: label}) makes it
 * a menu, and `control` is any other element. `read` turns its text into a value. It is shown and sent
 * only if `when`, given every field's text by name, says so. An `optional` field may be left empty, and
 * one that is not `sent` only steers others.
 */
export function field(name, label, { value, options, control, hint, placeholder, half, ...rules } = {}) {
  const id = `field-${++fieldsMade}`;
  control ??= options
    ? el("select", {}, Object.entries(options).map(([key, text]) => el("option", { value: key }, text)))
    : el("input", { placeholder, autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
  Object.assign(control, { id, name }, value === undefined ? {} : { value });
  control.setAttribute("aria-describedby", hint ? `${id}-error ${id}-hint` : `${id}-error`);
  const error = Object.assign(errorLine(), { id: `${id}-error` });
  const element = el("div", { class: half ? "field half" : "field" },
    el("label", { for: id }, label), control, error,
    hint && el("p", { id: `${id}-hint`, class: "hint" }, hint));
  return { name, control, error, element, initial: control.value, read: String, when: () => true, sent: true, ...rules };
}

/** A menu's options, from words that are their own labels. */
export const named = (words) => Object.fromEntries(words.split(" ").map((word) => [word, word]));

export const onlyWhen = (condition, fields) =>
  fields.map((each) => ({ ...each, when: (texts) => condition(texts) && each.when(texts) }));

/** As a field's `read` takes it back. */
function textOf(value) {
  if (Array.isArray(value)) return value.join(", ");
  return typeof value === "object" ? textOf(Object.entries(value).map((pair) => pair.join(":"))) : `${value}`;
}

const unfold = (element) => element.closest("details")?.setAttribute("open", "");

export class Form {
  /**
   * `folds` ({title: fields}) are folded away. Among `fields` may stand anything else that has an `element`.
   * `button` is a label, or makes one from the fields' texts. `submit` gets the request that the fields make.
   */
  constructor({ fields, folds = {}, button, primary = true, submit, onError }) {
    this.fields = [fields, ...Object.values(folds)].flat().filter(({ control }) => control);
    this.label = typeof button === "function" ? button : () => button;
    this.submit = submit;
    this.onError = onError;
    this.error = errorLine();
    this.button = el("button", { class: primary && "primary" });
    const grid = (some) => el("div", { class: "fields" }, some.map((each) => each.element));
    this.element = el("form", { novalidate: true },
      grid(fields),
      Object.entries(folds).map(([title, some]) => el("details", {}, el("summary", {}, title), grid(some))),
      this.button, this.error);
    this.element.addEventListener("input", () => this.#showWhatApplies());
    this.element.addEventListener("submit", (event) => {
      event.preventDefault();
      this.run(true);
    });
    this.#showWhatApplies();
  }

  async run(byUser) {
    this.#clearErrors();
    try {
      await whileBusy(this.button, () => (this.running = this.submit(this.#request(), byUser)));
    } catch (error) {
      this.onError?.();
      this.showError(error);
    }
  }

  /** Waits for a run in progress, however it ends. */
  async idle() {
    await Promise.allSettled([this.running]);
    await pause(0);
  }

  /** `texts` are by the fields' names. */
  set(texts) {
    for (const { name, control, element } of this.fields.filter((each) => each.name in texts)) {
      control.value = texts[name];
      if (control.value && control.tagName === "TEXTAREA") unfold(element);
    }
    this.#showWhatApplies();
  }

  /** Fills the fields so that they make `request` again. Those that it lacks are as they were at first. */
  load(request) {
    const text = ({ name, initial }) => textOf(name.split(".").reduce((group, key) => group?.[key], request) ?? initial);
    this.#clearErrors();
    this.set(Object.fromEntries(this.fields.map((each) => [each.name, text(each)])));
  }

  /** The request of the fields whose names start so. A fault is shown, and gives null. */
  read(prefix) {
    this.#clearErrors();
    try {
      return this.#request(prefix);
    } catch (error) {
      this.showError(error);
      return null;
    }
  }

  /** Beside the field whose name shares most with the error's `loc`, or else below the button. */
  showError({ message, loc = [] }) {
    const culprit = this.#fieldAt(loc);
    const position = loc.filter(Number.isInteger).at(-1);
    const text = position === undefined ? message : `Value ${position + 1}: ${message}`;
    setText(culprit?.error ?? this.error, culprit || !loc.length ? text : `${loc.join(".")}: ${message}`);
    if (!culprit) return;
    unfold(culprit.element);
    culprit.control.setAttribute("aria-invalid", "true");
    culprit.control.focus();
  }

  #fieldAt(loc) {
    const shown = this.fields.filter(({ element }) => !element.hidden);
    for (let length = loc.length; length > 0; length--) {
      const path = `${loc.slice(0, length).join(".")}.`;
      // Of a group such as "channel", the typed field is a likelier culprit than the menu.
      const under = shown.filter(({ name }) => `${name}.`.startsWith(path));
      if (under.length) return under.find(({ control }) => control.tagName !== "SELECT") ?? under[0];
    }
    return null;
  }

  #clearErrors() {
    setText(this.error, "");
    for (const { control, error } of this.fields) {
      control.removeAttribute("aria-invalid");
      setText(error, "");
    }
  }

  #showWhatApplies() {
    const texts = Object.fromEntries(this.fields.map(({ name, control }) => [name, control.value]));
    for (const { element, when } of this.fields) element.hidden = !when(texts);
    setText(this.button, this.label(texts));
  }

  #request(prefix = "") {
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
}
