// Gives a dropped file to a form, where the browser would otherwise leave the page for it.

import { Fault } from "./fault.js";

/** `form` has a field "file", whose control is `picker`. A `zone` inside another comes first. */
export function acceptDrops(zone, picker, form, onDrop) {
  const listen = (name, act) =>
    zone.addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      picker.classList.toggle("dropping", name === "dragover");
      act?.(event.dataTransfer.files);
    });
  listen("dragover");
  listen("dragleave");
  listen("drop", (files) => {
    onDrop();
    if (files.length !== 1) return form.showError(new Fault("Drop one file.", ["file"]));
    picker.files = files;
    form.run();
  });
}
