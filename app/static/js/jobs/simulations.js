// What is particular to simulations: their titles and their table.

import { choices } from "../choices.js";
import { nameOf } from "../codes/choice.js";
import { describeDecoder, describeEffort, proofLevels, provesItself } from "../decoder-fields.js";
import { el } from "../dom.js";
import { NOTHING, between, count, counted, rate, rounded } from "../format.js";
import { FLOORS, floorsOf, isFloor } from "./floors.js";
import { axisOf } from "./link-fields.js";
import { extras, rows } from "./simulation-extras.js";
import { simulationForm, targetOf } from "./simulation-form.js";

const measured = (cell) => (point) => (point.frames ? cell(point) : NOTHING);
const hasMlRate = (job) => rows(job).some((point) => point.ml_fer_interval);

function title(job) {
  const { block, code, decoder, decoders } = job.request;
  const size = () => `(${Math.round(job.code.k / job.code.rate)}, ${job.code.k})`;
  const sent = block ? `(${block.bits}, ${block.size}) transport block` : nameOf(code, size());
  const which = decoders?.length > 1 ? `${decoders.length} decoders` : describeDecoder(decoder);
  return `${isFloor(job) ? "Estimated floor · " : ""}${sent} · ${which}`;
}

/** What tells apart two runs with one title. */
function brief(job) {
  const { channel, block, rv, decoder, certify } = job.request;
  const decoders = job.request.decoders ?? [decoder];
  if (isFloor(job)) return describeEffort(decoders);
  const titled = (name) =>
    channel[name] !== choices.channel[name].default && choices.channel[name].options[channel[name]];
  return [
    titled("type"), titled("modulation"), titled("demapper"),
    channel.constellation && `own ${channel.constellation.length} points`,
    channel.ring_ratios && `rings ${channel.ring_ratios.join(" and ")}`,
    block?.tbs_lbrm && `limited buffer ${block.tbs_lbrm}`,
    rv && `rv\u00a0${rv.join("-")}`,
    describeEffort(decoders),
    !block && !decoders.every(({ algorithm }) => provesItself(algorithm)) && proofLevels()[certify],
  ].filter(Boolean).join(" · ");
}

function decoderCell(job, { label, curve, point }) {
  const isBest = job.comparison[point]?.best === curve;
  return [isBest && [el("span", { class: "yes" }, el("span", { class: "badge" }, "best")), " "], label];
}

function columns(job) {
  const { measure, request } = job;
  const [errors, ber] = measure === "bler" ? ["message_errors", "message_ber"] : ["frame_errors", "ber"];
  const interval = (point) => point[`${measure}_interval`];
  const rateOrLimit = (point) => (point[measure] ? rate(point[measure]) : `< ${rate(interval(point)[1])}`);
  const afterEach = (request.rv ?? []).slice(0, -1).map((_, index) =>
    [`After ${index + 1}`, measured((point) => rate(point.bler_by_transmission[index]))]);
  return [
    request.channel.tables
      ? ["Raw BER", (point) => rate(point.raw_ber)]
      : [choices.axes[axisOf(request)], (point) => rounded(point.parameter, 6)],
    job.curves.length > 1 && ["Decoder", (point) => decoderCell(job, point), "words"],
    ...afterEach,
    [measure.toUpperCase(), measured(rateOrLimit)],
    ["Errors", (point) => count(point[errors])],
    ["Frames", (point) => count(point.frames)],
    ["95% interval", measured((point) => between(interval(point)))],
    hasMlRate(job) && ["ML rate", measured(({ ml_fer_interval: ends }) => (ends ? between(ends) : NOTHING))],
    request.block
      ? ["Throughput", measured((point) => point.throughput.toFixed(3))]
      : [measure === "bler" ? "Message BER" : "BER", measured((point) => rate(point[ber]))],
  ].filter(Boolean);
}

export const simulations = {
  view: "simulate",
  path: "/simulations",
  heading: "Simulate",
  purpose: "Measure and compare decoders’ error rates, and see how far they are from the best possible.",
  invitation: "The error-rate curve will grow here. The run goes on if you close the page.",
  plotDescription: "Error rate against the noise, on a log axis. The table has the same points.",
  csvHoldsOverlays: true,
  drawnWith: { path: FLOORS, offered: floorsOf },
  form: simulationForm,
  title,
  brief,
  rows,
  columns,
  extras,

  settings(job) {
    const [{ until, seed }, target] = [job.request, targetOf(job.request)];
    const end = `${counted(until[target], choices.error_counts[target])} or ${counted(until.max_frames, "frame")}`;
    return `${brief(job)} · until ${end} · seed\u00a0${seed}`;
  },

  axis: (job) => (isFloor(job) ? "ebn0_db" : job.request.channel.p ? job.request.channel.type : axisOf(job.request)),

  footnote: (job) => [
    job.measure === "bler" && "BLER counts the frames with a wrong message bit.",
    job.request.rv?.length > 1 && "“After 1” is the BLER after one transmission, and BLER itself that after all.",
    job.request.block && "Throughput is in message bits a symbol.",
    hasMlRate(job) && "The error rate of ML decoding lies in the “ML rate” interval, with 95% confidence.",
  ].filter(Boolean).join(" "),
};
