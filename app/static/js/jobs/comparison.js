// The decoders that a simulation compares with the one in its form.

import { describeDecoder } from "../decoder-fields.js";
import { el, fill } from "../dom.js";
import { counted } from "../format.js";

/** A decoder for each of its weights. */
export const eachWeight = (decoder) => decoder.beta?.map((beta) => ({ ...decoder, beta })) ?? [decoder];
export const distinct = (decoders) => [...new Map(decoders.map((each) => [JSON.stringify(each), each])).values()];

/** `current` gives the form's decoders, or nothing if the form is at fault. */
export function comparison(current) {
  const list = el("ul", { class: "runs kept", "aria-label": "Decoders kept for the comparison" });
  const add = () => set([...kept, ...current()]);
  const keep = el("button", { type: "button", click: add }, "Keep it, and compare with another");
  let kept = [];

  function set(decoders) {
    kept = distinct(decoders);
    fill(list, kept.map(row));
  }

  function row(decoder) {
    const effort = decoder.algorithm === "osd" ? "" : `, ${counted(decoder.max_iterations, "iteration")}`;
    const text = describeDecoder(decoder) + effort;
    const click = () => {
      set(kept.filter((other) => other !== decoder));
      keep.focus();
    };
    return el("li", { class: "spread" }, text,
      el("button", { type: "button", class: "quiet", "aria-label": `Remove ${text}`, click }, "Remove"));
  }

  return { element: el("div", { class: "field" }, keep, list), kept: () => kept, set };
}
