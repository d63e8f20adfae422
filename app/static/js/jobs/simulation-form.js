// The form that starts a simulation, and the one that continues it.

import { choose, chosenCode, codeFields } from "../codes/choice.js";
import { mainDecoderFields, otherDecoderFields, proofField } from "../decoder-fields.js";
import { Fault } from "../fault.js";
import { Form, field } from "../form.js";
import { number, sweep, weight, whole } from "../numbers.js";
import { comparison, distinct, eachWeight } from "./comparison.js";

export const CHANNELS = { awgn: "AWGN", rayleigh: "Rayleigh", bsc: "BSC", bec: "BEC" };
export const MODULATIONS = { bpsk: "BPSK", qpsk: "QPSK", "16qam": "16-QAM", "64qam": "64-QAM", "256qam": "256-QAM" };
export const AXES = { ebn0_db: "Eb/N₀ (dB)", esn0_db: "Es/N₀ (dB)", sigma: "σ", p: "p" };
const TARGETS = { frame_errors: "Frame errors", block_errors: "Block errors", ml_errors: "ML errors" };
const SWEEP_HINT = "A list, or first:last:step.";

export const axisOf = ({ channel }) => Object.keys(AXES).find((name) => channel[name]);
export const targetOf = ({ until }) => Object.keys(TARGETS).find((name) => until[name]);

const isGaussian = (texts) => ["awgn", "rayleigh"].includes(texts["channel.type"]);
const errorsField = (value) => field("until.errors", "Errors a point", { value, read: whole, half: true });
const framesField = (value) => field("until.max_frames", "Frames at most", { value, read: whole, half: true });

function pointsField(axis, value, label = AXES[axis]) {
  const when = (texts) => axis === (isGaussian(texts) ? texts.axis : "p");
  return field(`channel.${axis}`, label, { value, read: sweep, half: true, hint: SWEEP_HINT, when });
}

/** `start` gets the request. `load` fills the form from a job. */
export function simulationForm(start) {
  const others = comparison(() => {
    const decoder = form.read("decoder.")?.decoder;
    return decoder ? eachWeight(decoder) : [];
  });
  const optional = { optional: true, half: true };
  const form = new Form({
    fields: [
      ...codeFields(),
      field("channel.type", "Channel", { options: CHANNELS, half: true }),
      field("channel.modulation", "Modulation", { options: MODULATIONS, half: true, when: isGaussian }),
      field("axis", "Noise given as", {
        options: { ebn0_db: "Eb/N₀", esn0_db: "Es/N₀", sigma: "σ" }, sent: false, half: true, when: isGaussian,
      }),
      pointsField("ebn0_db", "1:4:0.5"),
      pointsField("esn0_db", "-2:1:0.5"),
      pointsField("sigma", "1:0.7:-0.05"),
      pointsField("p", "0.04:0.1:0.01", "Probability p"),
      ...mainDecoderFields({ read: (text) => sweep(text, weight), hint: "“auto”, or several to compare." }),
      others,
      proofField(() => true),
      errorsField(100),
      framesField(50000),
    ],
    folds: {
      "More options": [
        field("name", "Name", optional),
        field("seed", "Seed", { ...optional, placeholder: "Random", read: whole }),
        ...otherDecoderFields("codeword"),
        field("target", "Errors to count", {
          optional: true, options: { "": "Block errors if some bits are not sent", ...TARGETS },
        }),
        field("until.min_fer", "End below rate", { ...optional, read: number }),
        field("until.max_seconds", "Seconds a point", { ...optional, read: number }),
        field("channel.demapper", "Demapper", {
          options: { exact: "Exact", max_log: "Max-log" }, half: true, when: isGaussian,
        }),
        field("channel.dither", "Dither", {
          ...optional, placeholder: 0, read: number, when: (texts) => texts["channel.type"] === "bsc",
        }),
        field("keep_failures", "Failures to keep", { ...optional, placeholder: 20, read: whole }),
        field("work_per_frame", "Solver’s work", { ...optional, placeholder: 5000000, read: whole }),
      ],
    },
    button: "Simulate",
    submit,
  });

  async function submit({ decoder, target, until: { errors, ...limits }, ...request }) {
    const { punctured, shortened } = await chosenCode();
    target ??= punctured.length || shortened.length ? "block_errors" : "frame_errors";
    const decoders = distinct([...others.kept(), ...eachWeight(decoder)]);
    const which = decoders.length > 1 ? { decoders } : { decoder: decoders[0] };
    await start({ ...request, ...which, until: { [target]: errors, ...limits } }).catch((error) => {
      const [name, index, ...rest] = error.loc ?? [];
      const isInForm = name === "decoders" && index >= others.kept().length;
      throw isInForm ? new Fault(error.message, ["decoder", ...rest]) : error;
    });
  }

  function load({ name, request, curves }) {
    const decoders = curves.map((curve) => curve.decoder);
    const [decoder, target] = [decoders.at(-1), targetOf(request)];
    const differsInWeightAlone = distinct(decoders.map((each) => ({ ...each, beta: 0 }))).length === 1;
    others.set(differsInWeightAlone ? [] : decoders.slice(0, -1));
    form.load({
      ...request, name, target,
      axis: request.channel.p ? null : axisOf(request),
      decoder: differsInWeightAlone ? { ...decoder, beta: decoders.map(({ beta }) => beta) } : decoder,
      until: { ...request.until, errors: request.until[target] },
    });
    choose(request.code);
  }

  return { form, load };
}

/** `goOn` gets the body of POST /simulations/{id}/continue. A finished run is offered twice the effort. */
export function continuingForm({ request, status }, goOn) {
  const [axis, target, factor] = [axisOf(request), targetOf(request), status === "finished" ? 2 : 1];
  return new Form({
    fields: [
      errorsField(factor * request.until[target]),
      framesField(factor * request.until.max_frames),
      field(`channel.${axis}`, `More points of ${AXES[axis]}`, { read: sweep, optional: true, hint: SWEEP_HINT }),
    ],
    button: "Continue",
    submit: ({ until: { errors, max_frames }, ...points }) =>
      goOn({ ...points, until: { ...request.until, [target]: errors, max_frames } }),
  });
}
