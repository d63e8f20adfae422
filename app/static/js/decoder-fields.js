// The decoder's options, which decoding and simulating share.

import { field, named } from "./form.js";
import { rounded } from "./format.js";
import { number, weight, whole } from "./numbers.js";

/** Each one's name, and the options that it takes, of those that not all take. A test holds them to the server's. */
export const ALGORITHMS = {
  wms: ["Weighted min-sum", "beta", "offset", "schedule", "precision", "osd_order"],
  sum_product: ["Sum-product", "schedule", "osd_order"],
  amp: ["Attenuated max-product", "beta", "osd_order"],
  trmp: ["Tree-reweighted max-product", "rho", "osd_order"],
  osd: ["Ordered statistics (OSD)", "osd_order"],
  lp: ["Linear programming", "beta"],
  ml: ["Exact ML", "beta", "schedule", "osd_order"],
};

/** From the cheapest to the costliest. */
export const LEVELS = {
  none: "No proof",
  messages: "The decoder’s messages",
  search: "Witness search",
  lp: "Linear programming",
  cuts: "LP with cuts",
  exact: "Branch and cut",
};

export const provesItself = (algorithm) => algorithm === "lp" || algorithm === "ml";
const takes = (algorithm, option) => ALGORITHMS[algorithm].includes(option);
const iterates = (texts) => texts["decoder.algorithm"] !== "osd";

/** Shown for the decoders that take it, unless `rules` say otherwise. */
function option(name, label, rules) {
  const when = (texts) => takes(texts["decoder.algorithm"], name);
  return field(`decoder.${name}`, label, { half: true, when, ...rules });
}

/** `beta` changes the weight's field. */
export const mainDecoderFields = (beta) => [
  field("decoder.algorithm", "Decoder", {
    options: Object.fromEntries(Object.entries(ALGORITHMS).map(([name, [label]]) => [name, label])),
  }),
  option("beta", "Weight β", { placeholder: "Default", read: weight, optional: true, ...beta }),
  option("max_iterations", "Iterations", { value: 100, read: whole, when: iterates }),
];

export const proofField = (when) =>
  field("certify", "Costliest proof to try", { options: LEVELS, value: "search", when });

export const otherDecoderFields = (stop) => [
  option("schedule", "Schedule", { options: named("flooding layered") }),
  option("precision", "Precision", { options: named("float32 float64 int16 int8"), when: iterates }),
  option("stop", "Stop rule", { options: named("consistent codeword converged never"), value: stop, when: iterates }),
  option("offset", "Offset", { placeholder: 0, read: number, optional: true }),
  option("rho", "Edge weight ρ", { read: number, optional: true }),
  option("osd_order", "OSD order", { placeholder: "Default", read: whole, optional: true }),
  option("osd_method", "OSD method", {
    options: named("full sweep"),
    when: ({ "decoder.algorithm": algorithm, "decoder.osd_order": order }) =>
      algorithm === "osd" || (takes(algorithm, "osd_order") && order.trim()),
  }),
];

export function describeDecoder({ algorithm, beta, offset, schedule, precision, osd_order, osd_method }) {
  const isWeighted = takes(algorithm, "beta") && !provesItself(algorithm) && beta != null;
  return [
    ALGORITHMS[algorithm][0],
    isWeighted && `β\u00a0=\u00a0${typeof beta === "string" ? beta : rounded(beta)}`,
    offset && `offset ${offset}`,
    schedule !== "flooding" && schedule,
    precision !== "float32" && precision,
    osd_order != null && `${algorithm === "osd" ? "" : "OSD "}order\u00a0${osd_order}`,
    osd_method !== "full" && osd_method,
  ].filter(Boolean).join(", ");
}
