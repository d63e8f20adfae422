// The form that takes a frame of LLRs, a word or a syndrome from a file. The server reads it.

import { ask, upload, withQuery } from "../api.js";
import { chosenCode, reference } from "../codes/choice.js";
import { el, hint, setText } from "../dom.js";
import { acceptDrops } from "../drops.js";
import { Fault } from "../fault.js";
import { Form, field, named } from "../form.js";
import { counted } from "../format.js";
import { number, whole } from "../numbers.js";

const FORMATS = "text csv json npy npz mat octave workbook float32 float64 float16 int8 int16 uint8 uint16";
const CONTENTS = { llr: "LLRs", word: "Words to verify", syndrome: "Syndromes" };
const VALUES = {
  llr: "LLRs", probability_of_1: "P(1)", probability_of_0: "P(0)", ratio: "P(0)/P(1)", offset_binary: "Offset binary",
};

export const readFrame = (code, file, query) =>
  ask(upload(withQuery(`/codes/${reference(code)}/frames`, query), file));

/** `use` gets what the file holds, as a key of CONTENTS, and the values. A file may be dropped on `box` too. */
export function frameFile(box, use) {
  const picker = el("input", { type: "file", change: () => form.run() });
  const note = hint();
  const optional = { optional: true, half: true };
  const ofLlrs = { ...optional, when: (texts) => texts.of === "llr" };
  const form = new Form({
    fields: [
      field("of", "The file holds", { options: CONTENTS, half: true }),
      field("frame", "Frame, from 0", { value: 0, read: whole, half: true }),
      field("file", "File of frames", {
        control: picker, read: () => picker.files[0], hint: "Text, CSV, a workbook, NumPy, MATLAB or raw values.",
      }),
    ],
    folds: { "What the file does not say": [
      field("format", "Format", { ...optional, options: { "": "Detect", ...named(FORMATS) } }),
      field("frames_in", "Frames are in", { ...optional, options: { "": "Detect", ...named("rows columns") } }),
      field("variable", "Variable", optional),
      field("holds", "Values", { ...ofLlrs, options: VALUES }),
      field("negate", "Signs", { ...ofLlrs, options: { "": "As they are", true: "Reversed" } }),
      field("scale", "Scale", { ...ofLlrs, placeholder: 1, read: number }),
      field("midpoint", "Midpoint", {
        ...optional, placeholder: 128, read: number,
        when: (texts) => texts.of === "llr" && texts.holds === "offset_binary",
      }),
    ] },
    button: "Read the frame",
    primary: false,
    onError: () => setText(note, ""),
    async submit({ file, ...query }) {
      const { frames, values } = await readFrame(await chosenCode(), file, query).catch((error) => {
        throw error.loc?.[0] in query || error.loc?.[0] === "code" ? error : new Fault(error.message, ["file"]);
      });
      setText(note, `Read frame ${query.frame} of ${file.name}, which has ${counted(frames, "frame")}.`);
      await use(query.of, values);
    },
  });
  form.element.append(note);
  const element = el("details", {}, el("summary", {}, "Open a file of LLRs, words or syndromes"), form.element);
  for (const zone of [box, element]) acceptDrops(zone, picker, form, () => (element.open = true));
  return element;
}
