// Estimates of a run's error floor, which are drawn on its plot.

import { ask, download, get, post, remove, send } from "../api.js";
import { describeDecoder, gives } from "../decoder-fields.js";
import { action, el, errorLine, fill, hint, setText, table, warnings } from "../dom.js";
import { field } from "../field.js";
import { Form } from "../form.js";
import { NOTHING, between, count, rate, rounded } from "../format.js";
import { number, sweep } from "../numbers.js";
import { addOverlay, isUnfinished, lookAgain } from "./address.js";
import { SWEEP_HINT } from "./link-fields.js";

export const FLOORS = "/error-floors";
export const isFloor = (job) => `/${job.kind}` === FLOORS;
const WORST_SETS = 5;

/** The curves whose floor can be estimated. */
function withFloors({ request: { block, channel }, curves }) {
  const applies = !block && channel.type === "awgn" && channel.modulation === "bpsk" && channel.ebn0_db;
  return applies ? curves.filter(({ decoder }) => gives(decoder.algorithm, "posterior")) : [];
}

/** The earlier estimates for a run's code. */
export async function floorsOf(job) {
  if (!withFloors(job).length) return [];
  return (await ask(get(`${FLOORS}?limit=100`))).items.filter(({ code }) => code.id === job.code.id);
}

/** Null if the run can have none. Its points start where the run's end, to show whether the two meet. */
export function floorForm(job) {
  const curves = withFloors(job);
  if (!curves.length) return null;
  const last = Math.max(...job.request.channel.ebn0_db);
  return new Form({
    fields: [
      field("curve", "Floor of", { options: curves.map(({ label }) => label), when: () => job.curves.length > 1 }),
      field("ebn0_db", "Floor at Eb/N₀ (dB)", {
        value: `${last}:${rounded(last + 4, 6)}:1`, read: sweep, half: true, hint: SWEEP_HINT,
      }),
      field("max_seconds", "Seconds to spend", { value: 60, read: number, half: true }),
    ],
    button: "Estimate",
    async submit({ curve = 0, ...options }) {
      addOverlay((await ask(post(FLOORS, { code: job.request.code, decoder: curves[curve].decoder, ...options }))).id);
    },
  });
}

const POINT_COLUMNS = [
  ["Eb/N₀ (dB)", (point) => rounded(point.ebn0_db, 6)],
  ["Estimated FER", (point) => rate(point.fer)],
  ["95% of the sampling", (point) => (point.fer_interval ? between(point.fer_interval) : NOTHING)],
];

/** One estimate: its `element`, which `update` keeps current. */
export function floorSection({ id, request }) {
  const [status, findings, errors] = [el("span", { class: "badge" }), el("div", { class: "stack" }), errorLine()];
  const path = `${FLOORS}/${id}`;
  const cancel = action("Cancel the estimate", errors, () => send(post(`${path}/cancel`)).then(lookAgain), "quiet");
  const discard = () => confirm("Delete this estimate from the server?") && send(remove(path)).then(lookAgain);
  const element = el("section", { class: "floor stack" },
    el("div", { class: "spread" }, el("h4", {}, `Estimated error floor of ${describeDecoder(request.decoder)}`), status),
    findings,
    hint("This is an estimate and no bound: its interval does not cover the sets that were missed."),
    el("div", { class: "actions" },
      action("Download the estimate", errors, () => download(get(`${path}/results.csv`, true))),
      cancel, action("Delete the estimate", errors, discard, "quiet danger")),
    errors);
  const setColumns = [
    ["Bits of a set", ({ bits }) => bits.join(", "), "words"],
    ["Odd checks", (set) => count(set.odd_checks.length)],
    ["Copies", (set) => count(set.copies)],
    ["Share of errors", (set) => `${rounded(100 * set.share, 2)}%`],
  ];
  let shown;

  function update(floor) {
    setText(status, (status.dataset.status = floor.status));
    cancel.hidden = !isUnfinished(floor);
    const notes = [floor.error, ...floor.warnings].filter(Boolean);
    const version = JSON.stringify([floor.points, floor.sets, notes]);
    if (version === shown) return;
    shown = version;
    fill(findings,
      notes.length > 0 && el("div", {}, warnings(notes)),
      table("The floor’s points", POINT_COLUMNS, floor.points),
      floor.sets.length > 0 && table("The worst sets", setColumns, floor.sets.slice(0, WORST_SETS)));
  }

  return { element, update };
}
