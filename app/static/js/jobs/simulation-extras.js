// What stands below a simulation's table: its floors, its failed frames, and the form that continues it.

import { download, get, post, send } from "../api.js";
import { choices } from "../choices.js";
import { failureAddress } from "../decode/failure.js";
import { action, el, errorLine, fill, hint } from "../dom.js";
import { rounded } from "../format.js";
import { isUnfinished, lookAgain } from "./address.js";
import { floorForm, floorSection, isFloor } from "./floors.js";
import { axisOf } from "./link-fields.js";
import { continuingForm, orderOf } from "./simulation-form.js";

const MOST_FAILURES_LINKED = 20;

/** Every curve's points, with their `curve` and `point` numbers, and the decoders of one point together. */
export function rows({ curves, request }) {
  const order = orderOf(request);
  return curves
    .flatMap(({ points, label }, curve) => points.map((each, point) => ({ ...each, label, curve, point })))
    .sort((a, b) => order(a.parameter, b.parameter) || a.point - b.point);
}

function failureLinks(job) {
  const axis = axisOf(job.request);
  const at = (value) => (axis.endsWith("_db") ? `${value} dB` : `${choices.axes[axis]} = ${value}`);
  const failed = rows(job).filter((row) => row.failed_frames?.length);
  // The Decode view takes no transport blocks.
  const link = (place) => (job.request.block ? place.frame : el("a", { href: failureAddress(job, place) }, place.frame));
  return failed.map(({ parameter, label, curve, point, failed_frames }) =>
    el("li", {},
      el("b", {}, at(rounded(parameter, 6)), job.curves.length > 1 && `, ${label}`),
      failed_frames.slice(0, MOST_FAILURES_LINKED).map((frame) => [" ", link({ curve, point, frame })])));
}

export function extras() {
  const [floors, links, errors] = [el("div", { class: "stack" }), el("ul", { class: "failures" }), errorLine()];
  const [goingOn, estimating] = [el("div"), el("div")];
  const advice = hint("Click a frame’s number to decode it again, with its trace.");
  const fold = (title, ...content) => el("details", { class: "more" }, el("summary", {}, title), content);
  const saveAll = () => download(get(`${path}/failures.npz`, true));
  const failures = fold("Failed frames", advice, links, action("Download them as .npz", errors, saveAll), errors);
  const continuing = fold("Continue this run", goingOn);
  const flooring = fold("Estimate the error floor", estimating);
  const versions = new Map();
  let path;
  let sections = [];

  /** Each part is kept while it stands still, and with it the focus and what was typed. */
  function renew(part, version, make) {
    const text = JSON.stringify([path, version]);
    if (text !== versions.get(part)) fill(part, make());
    versions.set(part, text);
  }

  function update(job, overlaid) {
    path = `/simulations/${job.id}`;
    const goOn = (changes) => send(post(`${path}/continue`, changes)).then(lookAgain);
    const estimates = overlaid.filter(isFloor);
    renew(links, rows(job).map((row) => row.failed_frames), () => failureLinks(job));
    renew(goingOn, [job.status, job.request], () => continuingForm(job, goOn).element);
    renew(estimating, job.request, () => floorForm(job)?.element);
    renew(floors, estimates.map(({ id }) => id), () => {
      sections = estimates.map(floorSection);
      return sections.map(({ element }) => element);
    });
    estimates.forEach((floor, index) => sections[index].update(floor));
    advice.hidden = Boolean(job.request.block);
    failures.hidden = !links.firstChild;
    continuing.hidden = isUnfinished(job);
    flooring.hidden = !estimating.firstChild;
  }

  return { element: [floors, failures, continuing, flooring], update };
}
