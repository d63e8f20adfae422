// A decoded frame's outcome and its three flags, in plain words.

import { proofLevels } from "../decoder-fields.js";
import { el } from "../dom.js";
import { rounded } from "../format.js";

const UNPROVEN = {
  not_a_codeword: ["Not a codeword", "The word fails some checks, or contradicts a known bit."],
  infeasible: ["There is no such codeword", "No word has both this syndrome and these known bits."],
  not_attempted: ["A codeword, not proven", "No proof was asked for."],
  not_found: ["A codeword, not proven", "It may well be the most likely one, but no proof was found."],
  time_limit: ["Time ran out", "Nothing is proven. You can allow more seconds under “More options”."],
  better_word: ["A codeword, but not the most likely", "The search for a proof found a likelier one."],
};

/** Each flag's name, and what it means when true, when false and when null. */
const FLAGS = {
  is_codeword: ["Codeword", "The word passes every parity check.", "The word fails a parity check."],
  consistent: [
    "Consistent",
    "All the decoder’s messages agree with the word. A good sign, but no proof.",
    "Some of the decoder’s messages disagree with the word. A codeword can still be right.",
    "There are no such messages to test.",
  ],
  ml_certified: [
    "Proven ML",
    "No codeword is more likely. The proof passed an exact check.",
    "It is not proven that no codeword is more likely.",
  ],
};

/** A title, and what it means. */
export const outcome = (result) =>
  (result.ml_certified ? proven(result) : UNPROVEN[result.infeasible ? "infeasible" : result.reason]);

export function headline(result, sent) {
  const [title, story] = outcome(result);
  const gap = result.gap ? ` A codeword could cost at most ${rounded(result.gap, 3)} less.` : "";
  return [
    el("h3", { class: result.ml_certified ? "verdict proven" : "verdict" }, title),
    el("p", {}, story, gap, " ", besideTheSent(result, sent)),
  ];
}

function proven({ unique }) {
  const story = unique ? "Every other codeword is less likely." : "Another codeword could at best tie.";
  return ["Proven the most likely codeword", story];
}

function besideTheSent({ word, ml_certified }, sent) {
  if (!sent) return "";
  if (word.every((bit, index) => bit === sent[index])) return "It is the word that was sent.";
  const excuse = ml_certified ? ": the noise was enough to mislead even the best decoder" : "";
  return `It is not the word that was sent${excuse}.`;
}

export function flags(result) {
  const flag = ([name, [label, ...meanings]]) => {
    const state = [true, false, null].indexOf(result[name]);
    return el("div", { class: result[name] ? "flag yes" : "flag", "data-flag": name },
      el("dt", {}, label, " ", el("span", { class: "badge" }, ["yes", "no", "n/a"][state])),
      el("dd", {}, meanings[state]));
  };
  return [
    el("dl", { class: "flags" }, Object.entries(FLAGS).map(flag)),
    el("p", { class: "hint" },
      "The most likely (ML) word need not be the word that was sent: strong noise can favour another."),
  ];
}

/** What to try when a word is unproven: a button's label, and the fields that it changes. */
export function nextStep({ reason, infeasible, better_word }, { certify, decoder }) {
  if (!reason || reason === "time_limit" || infeasible) return null;
  if (!decoder) return [better_word ? "Verify the likelier word" : "Decode instead", { word: better_word?.join("") ?? "" }];
  if (decoder.algorithm === "ml") return null;
  const levels = Object.keys(proofLevels());
  const costlier = certify && levels[Math.max(levels.indexOf(certify) + 1, levels.indexOf("search"))];
  if (costlier && ["not_attempted", "not_found"].includes(reason)) {
    return [`Try a costlier proof: ${proofLevels()[costlier]}`, { certify: costlier }];
  }
  return ["Try the exact ML decoder", { "decoder.algorithm": "ml", "decoder.precision": "" }];
}
