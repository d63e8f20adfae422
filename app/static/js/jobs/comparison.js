// The decoders that a simulation compares with the one in its form.

import { describeDecoder, describeEffort } from "../decoder-fields.js";
import { el, fill } from "../dom.js";
import { Fault } from "../fault.js";

const MEMORY = "kept-decoders";
const MOST_VARIANTS = 1000;

/** A decoder for each combination of the values that its options list. */
export function variants(decoder) {
  return Object.entries(decoder).reduce((decoders, [name, values]) => {
    if (!Array.isArray(values)) return decoders;
    if (decoders.length * values.length > MOST_VARIANTS) {
      throw new Fault("These are too many to compare.", ["decoder", name]);
    }
    return decoders.flatMap((each) => values.map((value) => ({ ...each, [name]: value })));
  }, [decoder]);
}

export const distinct = (decoders) =>
  [...new Map(decoders.map((each) => [JSON.stringify(each, Object.keys(each).sort()), each])).values()];

/** `current` gives the form's decoders, or nothing if the form is at fault. */
export function comparison(current) {
  const list = el("ul", { class: "runs kept", "aria-label": "Decoders kept for the comparison" });
  const add = () => set([...kept, ...current()]);
  const keep = el("button", { type: "button", click: add }, "Keep it, and compare with another");
  let kept = [];

  function set(decoders) {
    kept = distinct(decoders);
    sessionStorage.setItem(MEMORY, JSON.stringify(kept));
    fill(list, kept.map(row));
  }

  function row(decoder) {
    const text = [describeDecoder(decoder), describeEffort([decoder])].filter(Boolean).join(", ");
    const click = () => {
      set(kept.filter((other) => other !== decoder));
      keep.focus();
    };
    return el("li", { class: "spread" }, text,
      el("button", { type: "button", class: "quiet", "aria-label": `Remove ${text}`, click }, "Remove"));
  }

  set(JSON.parse(sessionStorage.getItem(MEMORY)) ?? []);
  return { element: el("div", { class: "field" }, keep, list), kept: () => kept, set };
}
