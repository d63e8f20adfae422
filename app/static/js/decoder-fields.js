// The decoder's options, which decoding and simulating share.

import { choices } from "./choices.js";
import { field } from "./field.js";
import { counted, rounded } from "./format.js";
import { number, weight, whole } from "./numbers.js";

const takes = (algorithm, option) => choices.algorithms[algorithm].takes.includes(option);
export const gives = (algorithm, extra) => choices.algorithms[algorithm].gives.includes(extra);
export const provesItself = (algorithm) => Boolean(choices.algorithms[algorithm].solver);
const iterates = (algorithm) => choices.algorithms[algorithm].runs !== "hard_decisions";
export const proofLevels = () => choices.decode.certify.options;
const defaultOf = (algorithm, name) => choices.algorithms[algorithm].defaults[name] ?? choices.decoder[name]?.default;

/** The `main` fields and the `other` ones. `many` turns the reader of a number into that of its field. */
export function decoderFields({ stop, many = (read) => read, hint }) {
  const ofAlgorithm = (test) => (texts) => test(texts["decoder.algorithm"]);
  const runsIterations = ofAlgorithm(iterates);
  const isFixed = (texts) => texts["decoder.precision"] === "fixed" && runsIterations(texts);
  const option = (name, label, rules) =>
    field(`decoder.${name}`, label, {
      about: choices.decoder[name], half: true, when: ofAlgorithm((algorithm) => takes(algorithm, name)), ...rules,
    });
  const numeric = (name, label, read, rules) =>
    option(name, label, { read: many(read), optional: true, placeholder: "Default", ...rules });
  return {
    main: [
      field("decoder.algorithm", "Decoder", { about: choices.decoder.algorithm }),
      numeric("beta", "Weight β", weight, { hint }),
      numeric("max_iterations", "Iterations", whole, {
        value: choices.decoder.max_iterations.default, when: runsIterations,
      }),
    ],
    other: [
      option("schedule", "Schedule", { blank: "Default" }),
      option("precision", "Precision", { blank: "Default", when: runsIterations }),
      numeric("llr_step", "LLR step", number, { when: isFixed }),
      numeric("llr_bits", "LLR bits", whole, { when: isFixed }),
      numeric("message_bits", "Message bits", whole, { when: isFixed }),
      numeric("posterior_bits", "Posterior bits", whole, { when: isFixed }),
      option("stop", "Stop rule", { value: stop, when: runsIterations }),
      numeric("offset", "Offset", number),
      numeric("rho", "Edge weight ρ", number),
      numeric("osd_order", "OSD order", whole),
      option("osd_method", "OSD method", {
        when: ({ "decoder.algorithm": algorithm, "decoder.osd_order": order }) =>
          takes(algorithm, "osd_order") && (order.trim() || defaultOf(algorithm, "osd_order")),
      }),
    ],
  };
}

/** Each algorithm has defaults of its own, which must not pass to the next one that is chosen. */
export const withoutDefaults = ({ algorithm, stop, ...options }) => ({
  algorithm, stop,
  ...Object.fromEntries(Object.entries(options).filter(([name, value]) => value !== defaultOf(algorithm, name))),
});

export function describeDecoder(decoder) {
  const { algorithm, beta, osd_order } = decoder;
  const { offset, schedule, precision, llr_step, osd_method, rho } = withoutDefaults(decoder);
  const isWeighted = takes(algorithm, "beta") && !provesItself(algorithm) && beta != null;
  const widths = { LLRs: decoder.llr_bits, messages: decoder.message_bits, posteriors: decoder.posterior_bits };
  return [
    choices.decoder.algorithm.options[algorithm],
    isWeighted && `β\u00a0=\u00a0${typeof beta === "string" ? beta : rounded(beta, 6)}`,
    rho && `ρ\u00a0=\u00a0${rounded(rho, 6)}`,
    offset && `offset\u00a0${offset}`,
    schedule, precision,
    llr_step && `step\u00a0${llr_step}`,
    ...Object.entries(widths).map(([what, bits]) => bits && `${bits}-bit\u00a0${what}`),
    osd_order != null && `${iterates(algorithm) ? "OSD " : ""}order\u00a0${osd_order}`,
    osd_method,
  ].filter(Boolean).join(", ");
}

/** The iterations that these decoders may take, and any stop rule but a simulation's usual one. */
export function describeEffort(decoders) {
  const iterating = decoders.filter(({ algorithm }) => iterates(algorithm) && !provesItself(algorithm));
  const efforts = iterating.map(({ max_iterations = choices.decoder.max_iterations.default, stop }) =>
    counted(max_iterations, "iteration") + (stop === "codeword" ? "" : `, stop\u00a0${stop}`));
  return [...new Set(efforts)].join(" or ");
}
