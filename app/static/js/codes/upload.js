// The form that stores a code from a file, chosen or dropped.

import { choices } from "../choices.js";
import { Fault } from "../fault.js";
import { field, filePicker } from "../field.js";
import { Form } from "../form.js";
import { whole } from "../numbers.js";

const LONGEST_NAME = 200;

/** `store` gets the file and the query. */
export function uploadForm(store) {
  const picker = filePicker(() => form.run(true));
  const option = (name, label, rules) =>
    field(name, label, { about: choices.upload[name], optional: true, half: true, ...rules });
  const form = new Form({
    fields: [
      field("file", "Drop a file, or choose one", {
        control: picker,
        read: () => picker.files[0],
        hint: "alist, a QC, 5G or DVB-S2 table, a workbook, CSV, JSON, MATLAB, NumPy and more.",
      }),
    ],
    folds: { "What the file does not say": [
      option("name", "Name", { half: false, placeholder: "The file’s name" }),
      option("format", "Format", { blank: "Detect" }),
      option("orientation", "Orientation", { blank: "Detect" }),
      option("lifting", "Lifting Z", { read: whole }),
      option("n", "Length n", { read: whole }),
      option("variable", "Variable", { placeholder: "H" }),
      option("punctured", "Punctured bits", { placeholder: "last:512" }),
      option("shortened", "Shortened bits", { placeholder: "0-23" }),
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
      form.load({});
    },
  });
  return form;
}
