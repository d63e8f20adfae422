// The decoded word, with the bits that go against their LLRs marked.

import { el, hint } from "../dom.js";
import { count } from "../format.js";

const MOST_SHOWN = 1200;
const MARKS = {
  corrected: "against the sign of the LLR",
  filled: "filled in, where the LLR was 0",
  wrong: "unlike the word that was sent",
};

/** `received` has an LLR for each bit of the word. `sent` is known only for a frame that was simulated. */
export function bits(word, received, sent) {
  const marks = word.map((bit, index) => markOf(bit, received[index], sent?.[index]));
  // Beside the sent word, the changes that went wrong have their own mark.
  const totals = Object.entries(sent ? { ...MARKS, corrected: "corrected" } : MARKS)
    .map(([mark, meaning]) => [mark, marks.filter((each) => each === mark).length, meaning])
    .filter(([mark, total]) => total || mark === "corrected");
  const cells = word.slice(0, MOST_SHOWN).map((bit, index) =>
    el("span", { class: marks[index], title: `Bit ${index}: LLR ${received[index]}` }, bit));
  const style = word.length > 400 ? "bits many" : "bits";
  return [
    el("div", { class: style, role: "img", "aria-label": "The decoded bits" }, cells),
    el("ul", { class: "legend" }, totals.map(([mark, total, meaning]) =>
      el("li", {}, el("span", { class: mark }), `${count(total)} ${meaning}`))),
    word.length > MOST_SHOWN &&
      hint(`These are the first ${count(MOST_SHOWN)} of ${count(word.length)} bits. The download has all.`),
  ];
}

function markOf(bit, llr, sentBit = bit) {
  if (bit !== sentBit) return "wrong";
  if (llr === 0) return "filled";
  return bit === +(llr < 0 || llr === "-inf") ? null : "corrected";
}
