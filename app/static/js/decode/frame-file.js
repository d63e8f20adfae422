// The files that LLRs, words and syndromes come from. The server reads them.

import { ask, upload, withQuery } from "../api.js";
import { choices } from "../choices.js";
import { chosenCode, reference } from "../codes/choice.js";
import { el, hint, setText } from "../dom.js";
import { Fault } from "../fault.js";
import { field, filePicker, onlyWhen } from "../field.js";
import { Form } from "../form.js";
import { count, counted, rounded } from "../format.js";
import { number, sweep, whole } from "../numbers.js";

export const readFrames = (code, file, query, signal) =>
  ask(upload(withQuery(`/codes/${reference(code)}/frames`, query), file), signal);

/** A file of one frame holds for every frame of the others. */
export const frameOf = ({ frames }, index) => frames[frames.length > 1 ? index : 0];

function fileForm(picker, submit) {
  const option = (name, label, rules) =>
    field(name, label, { about: choices.frames[name], optional: true, half: true, ...rules });
  return new Form({
    fields: [
      option("of", "The file holds"),
      option("frame", "Frame, from 0", { value: 0, read: whole }),
      field("file", "File of frames", {
        control: picker, sent: false,
        hint: "Text, CSV, a workbook, NumPy, MATLAB, raw values or a capture. A matrix goes under Codes.",
      }),
    ],
    folds: { "What the file does not say": [
      option("format", "Format", { blank: "Detect" }),
      option("frames_in", "Frames are in", { blank: "Detect" }),
      option("variable", "Variable"),
      ...onlyWhen((texts) => texts.of === "llr", [
        option("modulation", "Modulation", { blank: "None: LLRs" }),
        option("radix", "Radix", { blank: "Detect" }),
        option("width", "Width in bits", { read: whole }),
        ...onlyWhen((texts) => texts.modulation, [
          option("noise_variance", "Noise variance", { placeholder: "Estimate", read: number }),
          option("ring_ratios", "Ring ratios", { read: sweep, when: (texts) => texts.modulation.endsWith("apsk") }),
          option("gain", "Gain", { placeholder: "Estimate", read: number }),
        ]),
        ...onlyWhen((texts) => !texts.modulation, [
          option("holds", "Values"),
          option("negate", "Signs", { blank: "As they are", options: { true: "Reversed" } }),
          option("scale", "Scale", { read: number }),
          option("midpoint", "Midpoint", { read: number, when: (texts) => texts.holds === "offset_binary" }),
        ]),
      ]),
    ] },
    button: "Read the frame",
    primary: false,
    restarts: true,
    submit,
  });
}

/** `decode` is called when there is a file to read. */
export function frameFiles(decode) {
  /** By what they hold: the `file`, its `frames`, and the `version` of their reading. */
  const opened = new Map();
  let readings = 0;
  let lastAsked = null;
  const picker = filePicker(() => form.run(true));
  const form = fileForm(picker, () => {
    if (!picker.files.length && !opened.size) throw new Fault("Choose a file.", ["file"]);
    lastAsked = null;
    return decode();
  });
  const note = hint();
  form.element.append(note);

  async function read(file, code, query, signal) {
    const whole = { ...query, every_frame: true, filename: file.name };
    const { values, warnings, capture } = await readFrames(code, file, whole, signal)
      .catch((error) => {
        throw error.loc?.[0] in { code, ...choices.frames } ? error : new Fault(error.message, ["file"]);
      });
    for (const [of, other] of opened) if (other.file === file) opened.delete(of);
    opened.set(query.of, { file, frames: values, warnings, capture, version: ++readings });
  }

  /** The open `files`, read as the form now asks, with their `total` of frames and the chosen `frame`. */
  async function current(signal) {
    setText(note, "");
    if (!picker.files.length && !opened.size) return null;
    const [{ frame = 0, ...query }, code] = [form.request(), await chosenCode()];
    const asked = JSON.stringify([code.id, query]);
    if (picker.files.length && asked !== lastAsked) await read(picker.files[0], code, query, signal);
    signal.throwIfAborted();
    lastAsked = asked;
    const files = [...opened.values()];
    const total = Math.max(...files.map(({ frames }) => frames.length));
    setText(note, files.map(describe).join(" "));
    if (files.some(({ frames }) => frames.length > 1 && frames.length < total)) {
      throw new Fault("The files must have the same number of frames, or just one.", ["file"]);
    }
    if (!(Number.isInteger(frame) && frame >= 0 && frame < total)) {
      throw new Fault(`The file’s last frame is ${count(total - 1)}, counted from 0.`, ["frame"]);
    }
    return { files: new Map(opened), total, frame, names: files.map(({ file }) => file.name).join(" and ") };
  }

  /** When values of these kinds come from elsewhere. */
  function close(...kinds) {
    for (const of of kinds) opened.delete(of);
    if (![...opened.values()].some(({ file }) => file === picker.files[0])) picker.value = "";
    setText(note, [...opened.values()].map(describe).join(" "));
  }

  const element = el("details", {}, el("summary", {}, "Open a file of LLRs, words or syndromes"), form.element);
  return { element, form, picker, current, close };
}

function describe({ file, frames, capture }) {
  const demapped = capture &&
    `, demapped with noise variance ${rounded(capture.noise_variance)} and gain ${rounded(capture.gain)}`;
  return `${file.name} has ${counted(frames.length, "frame")}${demapped ?? ""}.`;
}
