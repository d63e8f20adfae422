// The server's codes, and the one that is chosen. Every view's menus show the same choice.

import { ask, get } from "../api.js";
import { choices } from "../choices.js";
import { el, fill, setText } from "../dom.js";
import { Fault } from "../fault.js";
import { field, option } from "../field.js";

const FIRST_CHOICE = "tanner-155";
const LISTED = { name: "listed", description: "Textbook and stored codes", example: FIRST_CHOICE };
const ID = /^[0-9a-f]{24}$/;
const pickers = [];
const listeners = [];
let codes = [];
let families = [];
let family = LISTED;

/** What a request calls the code. */
export const reference = (code) => (code.builtin ? code.name : code.id);
export const codeName = (code) => code.name ?? code.id;
const listedCode = (name) =>
  codes.find((code) => reference(code) === name) ?? codes.find((code) => code.id === name);
/** For a job's title. A stored code's `size` and id tell it from another of its name, or stand in for one. */
export function nameOf(name, size) {
  const code = listedCode(name);
  if (code?.builtin || !ID.test(name)) return code?.name ?? name;
  const isOwn = code?.name && codes.filter((other) => other.name === code.name).length === 1;
  return isOwn ? code.name : `${code?.name ?? size} id\u00a0${name.slice(0, 6)}`;
}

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
  const kinds = field("family", "Family", { options: {}, sent: false, shared: true });
  const menu = field("code", "Code", { options: {}, shared: true, when: () => !isTyped(family) });
  const box = field("code", "Code", { hint: "…", shared: true, when: () => isTyped(family) });
  kinds.control.addEventListener("change", () => {
    const picked = families.find(({ name }) => name === kinds.control.value) ?? LISTED;
    choose(picked.example, picked);
  });
  for (const { control } of [menu, box]) {
    control.addEventListener("change", () => choose(control.value.trim(), family));
  }
  function refresh() {
    fill(kinds.control, [LISTED, ...families].map(({ name, description }) => option(name, description)));
    fill(menu.control, family.names?.map((name) => option(name)) ?? [group("Stored", false), group("Textbook", true)]);
    kinds.control.value = family.name;
    setText(box.element.lastChild, `${family.pattern}, or any code’s name.`);
    for (const { control, error } of [menu, box]) {
      control.value = chosenName();
      control.removeAttribute("aria-invalid");
      setText(error, "");
    }
    kinds.control.dispatchEvent(new Event("input", { bubbles: true }));
  }
  pickers.push(refresh);
  refresh();
  return [kinds, menu, box];
}

export async function loadCodes() {
  const found = [];
  let page;
  do {
    page = await ask(get(`/codes?limit=1000&offset=${found.length}`));
    found.push(...page.items);
  } while (page.items.length && found.length < page.total);
  codes = found;
  families = page.families.map((each) => ({ ...each, names: choices.code_names[each.name] }));
  const isDeleted = ID.test(chosenName()) && !listedCode(chosenName());
  if (isDeleted) sessionStorage.removeItem("code");
  family = familyOf(chosenName());
  for (const refresh of pickers) refresh();
}

function group(label, builtin) {
  const options = codes
    .filter((code) => code.builtin === builtin)
    .map((code) => option(reference(code), `${codeName(code)} (${code.sent_length}, ${code.k ?? "?"})`));
  return options.length > 0 && el("optgroup", { label }, options);
}
