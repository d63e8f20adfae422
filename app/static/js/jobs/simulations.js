// What is particular to simulations: their titles, their table and their failed frames.

import { download, get, post, send } from "../api.js";
import { codeName, listedCode } from "../codes/choice.js";
import { failureAddress } from "../decode/failure.js";
import { LEVELS, describeDecoder, provesItself } from "../decoder-fields.js";
import { action, el, errorLine, fill, hint } from "../dom.js";
import { NOTHING, count, counted, rate, rounded } from "../format.js";
import { isUnfinished } from "./address.js";
import { AXES, CHANNELS, MODULATIONS, axisOf, continuingForm, simulationForm, targetOf } from "./simulation-form.js";

const ERRORS = { frame_errors: "frame error", block_errors: "block error", ml_errors: "ML error" };
const MOST_FAILURES_LINKED = 20;

const measured = (cell) => (point) => (point.frames ? cell(point) : NOTHING);
const between = ([low, high]) => `${rate(low)} – ${rate(high)}`;
const compares = (job) => job.curves.length > 1;

/** Every curve's points, with their `curve` and `point` numbers, and the decoders of one point together. */
const rows = (job) =>
  job.curves
    .flatMap(({ points, label }, curve) => points.map((each, point) => ({ ...each, label, curve, point })))
    .sort((a, b) => a.point - b.point);

const hasMlRate = (job) => rows(job).some((point) => point.ml_fer_interval);

/** What tells apart two runs with one title. */
function brief({ request: { channel, decoder, decoders, certify } }) {
  const solves = !decoders && provesItself(decoder.algorithm);
  return [
    CHANNELS[channel.type],
    channel.modulation !== "bpsk" && MODULATIONS[channel.modulation],
    !decoders && !solves && decoder.algorithm !== "osd" && counted(decoder.max_iterations, "iteration"),
    !solves && LEVELS[certify],
  ].filter(Boolean).join(" · ");
}

function decoderCell(job, { label, curve, point }) {
  const isBest = job.comparison[point]?.best === curve;
  return [isBest && [el("span", { class: "yes" }, el("span", { class: "badge" }, "best")), " "], label];
}

function failureLinks(job) {
  const axis = axisOf(job.request);
  const at = (value) => (axis.endsWith("_db") ? `${value} dB` : `${AXES[axis]} = ${value}`);
  const failed = rows(job).filter((row) => row.failed_frames?.length);
  return failed.map(({ parameter, label, curve, point, failed_frames }) =>
    el("li", {},
      el("b", {}, at(rounded(parameter, 6)), compares(job) && `, ${label}`),
      failed_frames.slice(0, MOST_FAILURES_LINKED).map((frame) =>
        [" ", el("a", { href: failureAddress(job, { curve, point, frame }) }, frame)])));
}

/** What stands below the table: the failed frames, and the form that continues the run. */
function extras() {
  const [links, form, errors] = [el("ul", { class: "failures" }), el("div"), errorLine()];
  let path;
  let shown = {};
  const saveAll = () => download(get(`${path}/failures.npz`, "failures.npz"));
  const failures = el("details", {}, el("summary", {}, "Failed frames"),
    hint("Click a frame’s number to decode it again, with its trace."), links,
    action("Download them as .npz", errors, saveAll), errors);
  const continuing = el("details", { class: "continuing" }, el("summary", {}, "Continue this run"), form);

  async function goOn(changes) {
    await send(post(`${path}/continue`, changes));
    dispatchEvent(new HashChangeEvent("hashchange")); // The view follows the job again.
  }

  /** Each part is kept while it stands still, and with it the focus and what was typed. */
  function update(job) {
    path = `/simulations/${job.id}`;
    const now = {
      failures: JSON.stringify([path, rows(job).map((row) => row.failed_frames)]),
      form: JSON.stringify([path, job.status, job.request]),
    };
    if (now.failures !== shown.failures) fill(links, failureLinks(job));
    if (now.form !== shown.form) fill(form, continuingForm(job, goOn).element);
    shown = now;
    failures.hidden = !links.firstChild;
    continuing.hidden = isUnfinished(job);
  }

  return { element: [failures, continuing], update };
}

export const simulations = {
  view: "simulate",
  path: "/simulations",
  heading: "Simulate",
  purpose: "Measure and compare decoders’ error rates, and see how far they are from the best possible.",
  invitation: "The error-rate curve will grow here. The run goes on if you close the page.",
  plotDescription: "Error rate against the noise, on a log axis. The table has the same points.",
  form: simulationForm,
  brief,
  rows,
  extras,

  title({ code, request }) {
    const listed = listedCode(request.code);
    const unlisted = request.code === code.id ? `(${Math.round(code.k / code.rate)}, ${code.k})` : request.code;
    const decoders = request.decoders?.length > 1 && `${request.decoders.length} decoders`;
    return `${listed ? codeName(listed) : unlisted} · ${decoders || describeDecoder(request.decoder)}`;
  },

  settings(job) {
    const [{ until, seed }, target] = [job.request, targetOf(job.request)];
    const end = `${counted(until[target], ERRORS[target])} or ${counted(until.max_frames, "frame")}`;
    return `${brief(job)} · until ${end} · seed\u00a0${seed}`;
  },

  axis: ({ request }) => (request.channel.p ? request.channel.type : axisOf(request)),

  columns(job) {
    const { measure } = job;
    const [errors, ber] = measure === "bler" ? ["message_errors", "message_ber"] : ["frame_errors", "ber"];
    const interval = (point) => point[`${measure}_interval`];
    const rateOrLimit = (point) => (point[measure] ? rate(point[measure]) : `< ${rate(interval(point)[1])}`);
    return [
      [AXES[axisOf(job.request)], (point) => rounded(point.parameter, 6)],
      compares(job) && ["Decoder", (point) => decoderCell(job, point)],
      [measure.toUpperCase(), measured(rateOrLimit)],
      ["Errors", (point) => count(point[errors])],
      ["Frames", (point) => count(point.frames)],
      ["95% interval", measured((point) => between(interval(point)))],
      hasMlRate(job) && ["ML rate", measured(({ ml_fer_interval: ends }) => (ends ? between(ends) : NOTHING))],
      [measure === "bler" ? "Message BER" : "BER", measured((point) => rate(point[ber]))],
    ].filter(Boolean);
  },

  footnote: (job) => [
    job.measure === "bler" && "BLER counts the frames with a wrong message bit.",
    hasMlRate(job) && "The error rate of ML decoding lies in the “ML rate” interval, with 95% confidence.",
  ].filter(Boolean).join(" "),
};
