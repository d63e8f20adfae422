// One labelled control of a form, named as in the API.

import { el, errorLine } from "./dom.js";

let fieldsMade = 0;

/**
 * `name` is the field's path in the request, such as "decoder.beta", and `about` is its entry in `choices`.
 * `options` ({value: label}) makes it a menu, which `blank` heads. `control` is any other element.
 *
 * `read` turns its text into a value. It is shown and sent only if `when`, given every field's text by name, says
 * so. An `optional` field may be left empty, one that is not `sent` only steers others, and one that is `shared`
 * between forms is filled by its maker alone. `aliases` are other names that the server may call it by.
 */
export function field(name, label, { about, value, options, blank, control, hint, placeholder, half, ...rules } = {}) {
  const id = `field-${++fieldsMade}`;
  options ??= about?.options;
  if (options && !blank) value ??= about?.default;
  control ??= options
    ? el("select", {}, blank && option("", blank), Object.entries(options).map((entry) => option(...entry)))
    : el("input", {
      placeholder: placeholder ?? about?.default, autocomplete: "off", autocapitalize: "off", spellcheck: "false",
    });
  Object.assign(control, { id, name }, value == null ? {} : { value });
  control.setAttribute("aria-describedby", hint ? `${id}-error ${id}-hint` : `${id}-error`);
  const error = Object.assign(errorLine(), { id: `${id}-error` });
  const element = el("div", { class: half ? "field half" : "field" },
    el("label", { for: id, title: about?.description }, label), control, error,
    hint && el("p", { id: `${id}-hint`, class: "hint" }, hint));
  const usual = { read: String, when: () => true, sent: true, optional: Boolean(blank) };
  return { name, label, control, error, element, initial: control.value, ...usual, ...rules };
}

export const option = (value, text = value) => el("option", { value }, text);
export const textBox = (rows) => el("textarea", { rows, spellcheck: "false", autocapitalize: "off" });

/** A browser tells of a file that is chosen again, as when it has been mended, by "cancel". */
export function filePicker(onPick) {
  const pick = () => picker.files.length && onPick();
  const picker = el("input", { type: "file", change: pick, cancel: pick });
  return picker;
}

export const onlyWhen = (condition, fields) =>
  fields.map((each) => ({ ...each, when: (texts) => condition(texts) && each.when(texts) }));

/** As a field's `read` takes it back. A matrix has a line for each row, and matrices an empty line between. */
export function textOf(value) {
  if (Array.isArray(value)) {
    const between = Array.isArray(value[0]?.[0]) ? "\n\n" : Array.isArray(value[0]) ? "\n" : ", ";
    return value.map(textOf).join(between);
  }
  return typeof value === "object" ? textOf(Object.entries(value).map((pair) => pair.join(":"))) : `${value}`;
}
