// The form that stores a code from a file, chosen or dropped.

import { el } from "../dom.js";
import { acceptDrops } from "../drops.js";
import { Fault } from "../fault.js";
import { Form, field, named } from "../form.js";
import { whole } from "../numbers.js";

const FORMATS =
  "alist qc 5g blocks coordinates dvb dense checks checks_from_0 checks_from_1 json mtx pchk npy npz mat octave workbook";
const DETECTED = { "": "Detect" };
const LONGEST_NAME = 200;

/** `store` gets the file and the query. */
export function uploadForm(store) {
  const picker = el("input", { type: "file", change: () => form.run() });
  const optional = { optional: true, half: true };
  const form = new Form({
    fields: [
      field("file", "Drop a file, or choose one", {
        control: picker,
        read: () => picker.files[0],
        hint: "alist, a QC, 5G or DVB-S2 table, a workbook, CSV, JSON, MATLAB, NumPy and more.",
      }),
    ],
    folds: { "What the file does not say": [
      field("name", "Name", { optional: true, placeholder: "The file’s name" }),
      field("format", "Format", { ...optional, options: { ...DETECTED, ...named(FORMATS) } }),
      field("orientation", "Orientation", {
        ...optional, options: { ...DETECTED, columns_first: "Columns first", rows_first: "Rows first" },
      }),
      field("lifting", "Lifting Z", { ...optional, read: whole }),
      field("n", "Length n", { ...optional, read: whole }),
      field("variable", "Variable", { ...optional, placeholder: "H" }),
      field("punctured", "Punctured bits", { ...optional, placeholder: "last:512" }),
      field("shortened", "Shortened bits", { ...optional, placeholder: "0-23" }),
    ] },
    button: "Store the code",
    async submit({ file, ...options }) {
      try {
        await store(file, { name: file.name.slice(0, LONGEST_NAME), ...options });
      } catch (error) {
        if (error.status === 422) form.element.querySelector("details").open = true;
        throw error.loc?.length ? error : new Fault(error.message, ["file"]);
      }
      // One file's options must not be applied to the next.
      form.element.reset();
    },
  });
  acceptDrops(window, picker, form, () => (location.hash = "#/codes"));
  return form;
}
