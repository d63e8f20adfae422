// What is particular to thresholds: their form, and their table.

import { Form, field } from "../form.js";
import { NOTHING, rounded } from "../format.js";
import { degreeFractions, number, sweep, weight, whole } from "../numbers.js";

const CHANNELS = { bsc: "BSC", awgn: "AWGN" };
const ANALYSES = { wms: "Weighted min-sum", skinny_tree: "Skinny tree", sum_product: "Sum-product" };

const symbol = (job) => (job.request.channel === "bsc" ? "p" : "σ");

function irregular(name, label, placeholder) {
  return field(`ensemble.${name}`, label, {
    placeholder, read: degreeFractions, optional: true, hint: "Each degree, and its fraction of the edges.",
  });
}

const fields = () => [
  field("ensemble.dv", "Bit degree", {
    value: 3, read: whole, half: true, when: (texts) => !texts["ensemble.lambda"].trim(),
  }),
  field("ensemble.dc", "Check degree", {
    value: 6, read: whole, half: true, when: (texts) => !texts["ensemble.rho"].trim(),
  }),
  field("channel", "Channel", { options: CHANNELS }),
  field("analysis", "Analysis", { options: ANALYSES }),
  field("beta", "Weights β", {
    value: "0.5:1:0.05",
    read: (text) => sweep(text, weight),
    hint: "A list, or first:last:step. “critical” is 1/(dv − 1).",
    when: (texts) => texts.analysis !== "sum_product",
  }),
];

const more = () => [
  irregular("lambda", "Irregular bits λ", "2:0.3, 3:0.7"),
  irregular("rho", "Irregular checks ρ", "6:0.5, 7:0.5"),
  field("name", "Name", { optional: true, half: true }),
  field("levels", "Grid levels", { placeholder: 384, read: whole, optional: true, half: true }),
  field("tolerance", "Tolerance", { placeholder: 0.0005, read: number, optional: true, half: true }),
  field("max_iterations", "Iterations", { placeholder: 2000, read: whole, optional: true, half: true }),
];

export const thresholds = {
  view: "thresholds",
  path: "/thresholds",
  heading: "Thresholds",
  purpose: "Find the most noise that very long codes can bear, for each weight β.",
  invitation: "The threshold’s curve against β will grow here, by density evolution.",
  plotDescription: "The threshold against the weight β. The table has the same points.",

  form(submit) {
    const form = new Form({ fields: fields(), folds: { "More options": more() }, button: "Find thresholds", submit });
    return { form, load: ({ name, request }) => form.load({ ...request, name }) };
  },

  title({ request: { ensemble: { dv, dc }, analysis, channel } }) {
    return `${dv && dc ? `(${dv},${dc})-regular` : "Irregular"} · ${ANALYSES[analysis]} · ${CHANNELS[channel]}`;
  },

  settings(job) {
    if (!job.best) return "";
    const at = job.best.beta === null ? "" : ` at β = ${rounded(job.best.beta)}`;
    return `Highest threshold: ${symbol(job)} = ${rounded(job.best.threshold)}${at}`;
  },

  axis: symbol,
  rows: (job) => job.points,

  columns: (job) => [
    ["β", (point) => rounded(point.beta)],
    [`Threshold ${symbol(job)}`, (point) => point.threshold?.toPrecision(4) ?? "none"],
    ["±", (point) => rounded(point.resolution, 1)],
    job.request.channel === "awgn" && ["Eb/N₀ (dB)", (point) => point.ebn0_db?.toFixed(2) ?? NOTHING],
  ].filter(Boolean),

  footnote: (job) =>
    job.points.some((point) => point.threshold === null)
      ? "Where there is no threshold, some errors remain however weak the noise."
      : "",
};
