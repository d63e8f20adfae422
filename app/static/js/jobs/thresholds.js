// What is particular to thresholds: their form, and their table.

import { choices } from "../choices.js";
import { choose, codeFields, nameOf } from "../codes/choice.js";
import { field, onlyWhen, textBox, textOf } from "../field.js";
import { Form } from "../form.js";
import { NOTHING, rounded } from "../format.js";
import { degreeFractions, number, sweep, weight, whole } from "../numbers.js";

const SUBJECTS = { degrees: "An ensemble’s degrees", protograph: "A protograph", code: "A quasi-cyclic code" };
const AR4JA = "0 0 1 0 2\n1 1 0 1 3\n1 2 0 2 1";

const symbol = (job) => (job.request.channel === "awgn" ? "σ" : "p");
const isOf = (subject) => (texts) => texts.subject === subject;
/** Elsewhere there is one analysis, which the server knows. */
const hasAnalyses = (texts) => texts.subject === "degrees" && texts.channel !== "bec";

function thresholdForm(start) {
  const option = (name, label, rules) => field(name, label, { about: choices.threshold[name], ...rules });
  const degree = (name, label, value, irregular) =>
    field(`ensemble.${name}`, label, { value, read: whole, half: true, when: (texts) => !texts[irregular].trim() });
  const fractions = (name, label, placeholder) =>
    field(`ensemble.${name}`, label, {
      placeholder, read: degreeFractions, optional: true, hint: "Each degree, and its fraction of the edges.",
    });
  const subject = field("subject", "Threshold of", { options: SUBJECTS, sent: false });
  const channel = option("channel", "Channel");
  subject.control.addEventListener("input", () => {
    if (subject.control.value !== "degrees" && channel.control.value === "bsc") channel.control.value = "awgn";
  });
  const optional = { optional: true, half: true };
  const form = new Form({
    fields: [
      subject,
      ...onlyWhen(isOf("degrees"), [
        degree("dv", "Bit degree", 3, "ensemble.lambda"), degree("dc", "Check degree", 6, "ensemble.rho"),
      ]),
      ...onlyWhen(isOf("protograph"), [
        field("ensemble.protograph", "Protograph", {
          control: textBox(4), value: AR4JA, hint: "A row for each check, with its number of edges to each bit.",
        }),
        field("ensemble.punctured", "Punctured columns", {
          value: 4, read: sweep, optional: true, hint: "Counted from 0.",
        }),
      ]),
      ...onlyWhen(isOf("code"), codeFields()),
      channel,
      option("analysis", "Analysis", { when: hasAnalyses }),
      option("beta", "Weights β", {
        value: "0.5:1:0.05",
        read: (text) => sweep(text, weight),
        hint: "A list, or first:last:step. “critical” is 1/(dv − 1).",
        when: (texts) => hasAnalyses(texts) && texts.analysis !== "sum_product",
      }),
    ],
    folds: { "More options": [
      ...onlyWhen(isOf("degrees"), [
        fractions("lambda", "Irregular bits λ", "2:0.3, 3:0.7"), fractions("rho", "Irregular checks ρ", "6:0.5, 7:0.5"),
      ]),
      field("name", "Name", optional),
      option("levels", "Grid levels", { ...optional, read: whole, when: hasAnalyses }),
      option("tolerance", "Tolerance", { ...optional, read: number }),
      option("max_iterations", "Iterations", { ...optional, read: whole }),
    ] },
    button: "Find thresholds",
    memory: "threshold-form",
    submit: start,
  });

  function load({ request }) {
    const { code, ensemble } = request;
    if (code) choose(code);
    const subject = code ? "code" : ensemble.protograph ? "protograph" : "degrees";
    form.load({ ...request, subject, ensemble: subject === "protograph" ? { punctured: [], ...ensemble } : ensemble });
  }

  return { form, load };
}

function subjectOf({ code, request: { ensemble, ...request } }) {
  if (request.code) return nameOf(request.code, `${code.m} × ${code.n}`);
  const { dv, dc, protograph } = ensemble;
  if (protograph) return `${protograph.length} × ${protograph[0].length} protograph`;
  return dv && dc ? `(${dv},${dc})-regular` : "Irregular";
}

/** What tells apart two ensembles with one title. */
function brief({ request: { ensemble: { dv, dc, lambda, rho, protograph, punctured } = {} } }) {
  if (protograph) {
    const rows = protograph.map((row) => row.join("\u00a0")).join("; ");
    const unsent = punctured?.length ? ` · punctured ${textOf(punctured)}` : "";
    return (rows.length > 80 ? `${rows.slice(0, 80)}…` : rows) + unsent;
  }
  return lambda || rho ? `λ ${textOf(lambda ?? { [dv]: 1 })} · ρ ${textOf(rho ?? { [dc]: 1 })}` : "";
}

/** A sweep that has not ended may not have come to its highest. */
function finding(job) {
  if (!job.best) return "";
  const { beta, threshold } = job.best;
  const [done, asked] = [job.points.length, job.request.beta?.length ?? 1];
  if (done < asked) return `Only ${done} of ${asked} weights are done`;
  const at = beta === null ? "" : ` at β\u00a0=\u00a0${rounded(beta, 6)}`;
  return `${asked > 1 ? "Highest threshold" : "Threshold"}: ${symbol(job)}\u00a0=\u00a0${rounded(threshold)}${at}`;
}

export const thresholds = {
  view: "thresholds",
  path: "/thresholds",
  heading: "Thresholds",
  purpose: "Find the most noise that very long codes of a design can bear.",
  invitation: "The threshold will be shown here, by density evolution.",
  plotDescription: "The thresholds. The table has the same points.",
  form: thresholdForm,
  brief,
  axis: ({ request }) => request.channel,
  rows: (job) => job.points,
  settings: (job) => [brief(job), finding(job)].filter(Boolean).join(" · "),

  title(job) {
    const titled = (name) => choices.threshold[name].options[job.request[name]];
    return `${subjectOf(job)} · ${titled("analysis")} · ${titled("channel")}`;
  },

  columns(job) {
    const fixed = (title, name, digits) =>
      job.points.some((point) => point[name] != null) && [title, (point) => point[name]?.toFixed(digits) ?? NOTHING];
    return [
      job.request.beta && ["β", (point) => rounded(point.beta, 6)],
      [`Threshold ${symbol(job)}`, (point) => point.threshold?.toPrecision(4) ?? "none"],
      ["±", (point) => rounded(point.resolution, 1)],
      fixed("Eb/N₀ (dB)", "ebn0_db", 2),
      fixed("Gap to capacity (dB)", "gap_db", 2) || fixed("Gap to capacity", "gap", 4),
    ].filter(Boolean);
  },

  footnote: (job) => [...new Set(job.points.map(({ reason }) => reason).filter(Boolean))]
    .map((reason) => `No threshold: ${reason}`).join(" "),
};
