// The server's codes, and the one that is chosen. Every view's menus show the same choice.

import { ask, get } from "../api.js";
import { el, fill, setText } from "../dom.js";
import { Fault } from "../fault.js";
import { field } from "../form.js";

const FIRST_CHOICE = "tanner-155";
const LISTED = { name: "listed", description: "Textbook and stored codes", example: FIRST_CHOICE };
const pickers = [];
const listeners = [];
let codes = [];
let families = [];
let family = LISTED;

/** What a request calls the code. */
export const reference = (code) => (code.builtin ? code.name : code.id);
export const codeName = (code) => code.name ?? code.id;
export const listedCode = (name) =>
  codes.find((code) => reference(code) === name) ?? codes.find((code) => code.id === name);
export const chosenName = () => sessionStorage.getItem("code") ?? FIRST_CHOICE;
export const onChoice = (listener) => listeners.push(listener);

const isTyped = ({ names }) => names?.length === 0;

/** Its summary. Only the server can tell whether a typed name is a code's. */
export async function chosenCode() {
  const name = chosenName();
  if (!/\w/.test(name)) throw new Fault("Type a code’s name.", ["code"]);
  return listedCode(name) ?? ask(get(`/codes/${encodeURIComponent(name)}`)).catch((error) => {
    throw new Fault(error.message, ["code"], error.status);
  });
}

function familyOf(name) {
  if (listedCode(name)) return LISTED;
  return families.find(({ names }) => names.includes(name)) ?? families.find(isTyped);
}

export function choose(name = FIRST_CHOICE, within = familyOf(name)) {
  sessionStorage.setItem("code", within === LISTED ? reference(listedCode(name)) : name);
  family = within;
  for (const refresh of [...pickers, ...listeners]) refresh();
}

/** A menu of families, and then either a menu of codes or a box for a name. */
export function codeFields() {
  const kinds = field("family", "Family", { options: {}, sent: false });
  const menu = field("code", "Code", { options: {}, when: () => !isTyped(family) });
  const box = field("code", "Code", { hint: "…", when: () => isTyped(family) });
  kinds.control.addEventListener("change", () => {
    const picked = families.find(({ name }) => name === kinds.control.value) ?? LISTED;
    choose(picked.example, picked);
  });
  for (const { control } of [menu, box]) {
    control.addEventListener("change", () => choose(control.value.trim(), family));
  }
  pickers.push(() => {
    fill(kinds.control, [LISTED, ...families].map(({ name, description }) => option(name, description)));
    fill(menu.control, family.names?.map((name) => option(name)) ?? [group("Stored", false), group("Textbook", true)]);
    kinds.control.value = family.name;
    setText(box.element.lastChild, `${family.pattern}, or any code’s name.`);
    for (const { control, element, error, when } of [menu, box]) {
      control.value = chosenName();
      control.removeAttribute("aria-invalid");
      setText(error, "");
      element.hidden = !when();
    }
  });
  return [kinds, menu, box];
}

export async function loadCodes() {
  const found = [];
  let page;
  do {
    page = await ask(get(`/codes?limit=1000&offset=${found.length}`));
    found.push(...page.items);
  } while (page.items.length && found.length < page.total);
  [codes, families] = [found, page.families];
  const isDeleted = /^[0-9a-f]{24}$/.test(chosenName()) && !listedCode(chosenName());
  if (isDeleted) sessionStorage.removeItem("code");
  family = familyOf(chosenName());
  for (const refresh of pickers) refresh();
}

const option = (value, text = value) => el("option", { value }, text);

function group(label, builtin) {
  const options = codes
    .filter((code) => code.builtin === builtin)
    .map((code) => option(reference(code), `${codeName(code)} (${code.sent_length}, ${code.k ?? "?"})`));
  return options.length > 0 && el("optgroup", { label }, options);
}
