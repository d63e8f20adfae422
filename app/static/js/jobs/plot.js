// The server's plot of a job, redrawn only when its results change.

import { send } from "../api.js";
import { el, fill } from "../dom.js";

// An image has its own width for media queries. A narrower typeface can be larger in the same room.
const SMALL_SCREEN_STYLE = `<style>
  text { font-family: Arial, Helvetica, sans-serif !important }
  @media (max-width: 480px) {
    text { font-size: 12px !important }
    [id^="legend"] text { font-size: 10px !important }
  }
</style>`;

export function plotFigure(description) {
  const frame = el("div", { class: "plot" });
  let shown = null;
  let drawing = 0;

  /** `version` is any text that changes with the picture. */
  async function update(request, version, signal) {
    if (version === shown) return;
    frame.setAttribute("aria-busy", "true");
    drawing++;
    await draw(request, version, signal).finally(() => --drawing || frame.removeAttribute("aria-busy"));
  }

  async function draw(request, version, signal) {
    const svg = await (await send(request)).text();
    const styled = svg.replace(/<\/svg>\s*$/, `${SMALL_SCREEN_STYLE}</svg>`);
    const address = URL.createObjectURL(new Blob([styled], { type: "image/svg+xml" }));
    const image = el("img", { src: address, alt: description });
    // The old picture stays until the new one can be painted.
    await image.decode();
    if (signal.aborted) return URL.revokeObjectURL(address);
    clear();
    fill(frame, image);
    shown = version;
  }

  function clear() {
    if (frame.firstChild) URL.revokeObjectURL(frame.firstChild.src);
    fill(frame);
    shown = null;
  }

  return { element: frame, update, clear };
}
