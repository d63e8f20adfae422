// The form that starts a simulation, and the one that continues it.

import { choices } from "../choices.js";
import { choose, chosenCode } from "../codes/choice.js";
import { decoderFields, withoutDefaults } from "../decoder-fields.js";
import { Fault } from "../fault.js";
import { field } from "../field.js";
import { Form } from "../form.js";
import { number, sweep, whole } from "../numbers.js";
import { comparison, distinct, variants } from "./comparison.js";
import { SWEEP_HINT, axisOf, channelFields, sentFields } from "./link-fields.js";

export const targetOf = ({ until }) => Object.keys(choices.error_counts).find((name) => until[name]);

/** Orders values as the run's own points go: up for an SNR, and often down for σ. */
export function orderOf(request) {
  const [first, second] = request.channel[axisOf(request)];
  return second < first && !request.channel.tables ? (a, b) => b - a : (a, b) => a - b;
}

const errorsField = (value) => field("until.errors", "Errors a point", {
  value, read: whole, half: true, aliases: Object.keys(choices.error_counts),
});
const framesField = (value) => field("until.max_frames", "Frames at most", { value, read: whole, half: true });

/** The errors that end a point, unless others are asked for. Those that outlast HARQ may never come. */
async function usualTarget({ block, rv }) {
  if (block) return rv?.length > 1 ? "first_errors" : "block_errors";
  const { punctured, shortened } = await chosenCode();
  return punctured.length || shortened.length ? "block_errors" : "frame_errors";
}

/** `start` gets the request. `load` fills the form from a job. */
export function simulationForm(start) {
  const others = comparison(() => form.attempt(() => variants(form.request("decoder.").decoder)) ?? []);
  const channel = channelFields();
  const decoder = decoderFields({
    stop: "codeword", many: (read) => (text) => sweep(text, read), hint: "“auto”, or several to compare.",
  });
  const option = (name, label, rules) =>
    field(name, label, { about: choices.simulation[name], optional: true, half: true, read: whole, ...rules });
  const targets = Object.entries(choices.error_counts)
    .map(([name, noun]) => [name, `${noun[0].toUpperCase()}${noun.slice(1)}s`]);
  const form = new Form({
    fields: [
      ...sentFields(), ...channel.main, ...decoder.main, others,
      field("certify", "Costliest proof to try", {
        about: choices.simulation.certify, when: (texts) => texts.sends === "code",
        hint: "With a proof, the plot shows where ML decoding lies.",
      }),
      errorsField(100),
      framesField(50000),
    ],
    folds: {
      "More options": [
        option("name", "Name", { read: String }),
        option("seed", "Seed", { placeholder: "Random" }),
        ...decoder.other,
        field("target", "Errors to count", { blank: "What suits the code", options: Object.fromEntries(targets) }),
        option("until.min_fer", "End below rate", { read: number }),
        option("until.max_seconds", "Seconds a point", { read: number }),
        option("keep_failures", "Failures to keep"),
        option("work_per_frame", "Solver’s work"),
        ...channel.other,
      ],
    },
    button: "Simulate",
    memory: "simulation-form",
    submit,
  });

  async function submit({ decoder, target, until: { errors, ...limits }, ...request }) {
    target ??= await usualTarget(request);
    const decoders = distinct([...others.kept(), ...variants(decoder)]);
    const which = decoders.length > 1 ? { decoders } : { decoder: decoders[0] };
    await start({ ...request, ...which, until: { [target]: errors, ...limits } }).catch((error) => {
      const [name, index, ...rest] = error.loc ?? [];
      if (name !== "decoders" || !Number.isInteger(index)) throw error;
      if (index >= others.kept().length) throw new Fault(error.message, ["decoder", ...rest]);
      throw new Fault([`Kept decoder ${index + 1}`, ...rest, error.message].join(": "));
    });
  }

  async function load({ request, curves }) {
    if (request.code) choose(request.code);
    const decoders = curves.map((curve) => withoutDefaults(curve.decoder));
    const [decoder, target] = [decoders.at(-1), targetOf(request)];
    const differsInWeightAlone =
      decoder.beta != null && distinct(decoders.map((each) => ({ ...each, beta: 0 }))).length === 1;
    const usual = await usualTarget(request).catch(() => null);
    others.set(differsInWeightAlone ? [] : decoders.slice(0, -1));
    form.load({
      ...request,
      sends: request.block ? "sizes" : "code",
      axis: axisOf(request),
      target: target === usual ? null : target,
      decoder: differsInWeightAlone ? { ...decoder, beta: decoders.map(({ beta }) => beta) } : decoder,
      until: { ...request.until, errors: request.until[target] },
    });
  }

  return { form, load };
}

/** `goOn` gets the body of POST /simulations/{id}/continue. A finished run is offered twice the effort. */
export function continuingForm({ request, status }, goOn) {
  const [axis, target, factor] = [axisOf(request), targetOf(request), status === "finished" ? 2 : 1];
  const newPoints = (text) =>
    [...new Set(sweep(text))].filter((value) => !request.channel[axis].includes(value)).sort(orderOf(request));
  return new Form({
    fields: [
      errorsField(factor * request.until[target]),
      framesField(factor * request.until.max_frames),
      field(`channel.${axis}`, `More points of ${choices.axes[axis]}`, {
        read: newPoints, optional: true, hint: SWEEP_HINT, when: () => axis !== "tables",
      }),
    ],
    button: "Continue",
    submit: ({ until: { errors, max_frames }, channel }) =>
      goOn({ ...(channel?.[axis].length && { channel }), until: { ...request.until, [target]: errors, max_frames } }),
  });
}
