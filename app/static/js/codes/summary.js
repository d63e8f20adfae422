// A code's figures.

import { el, warnings } from "../dom.js";
import { count, counted, rounded } from "../format.js";

export function figures(code) {
  const analysed = (text) => (code.analysed ? text : "working…");
  const entries = [
    ["Bits n", count(code.n)],
    ["Checks m", count(code.m)],
    ["Dimension k", analysed(count(code.k))],
    ["Rate", analysed(rounded(code.rate))],
    ["Edges", count(code.edges)],
    ["Girth", analysed(count(code.girth))],
    ["Bits sent", count(code.sent_length)],
    code.punctured.length && ["Punctured", count(code.punctured.length)],
    code.shortened.length && ["Shortened", count(code.shortened.length)],
    code.lifting && ["Lifting Z", count(code.lifting)],
    code.standard && !code.builtin && ["Same H as", code.standard],
    ["Bit degrees", degrees(code.bit_degrees, "bit"), "long"],
    ["Check degrees", degrees(code.check_degrees, "check"), "long"],
  ].filter(Boolean);
  const entry = ([name, value, style]) => el("div", { class: style }, el("dt", {}, name), el("dd", {}, value));
  return [el("dl", { class: "figures" }, entries.map(entry)), warnings(code.warnings)];
}

function degrees(counts, node) {
  return Object.entries(counts).map(([degree, many]) =>
    el("span", {}, degree, el("small", {}, ` (${counted(many, node)})`), " "));
}
