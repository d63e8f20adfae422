// The list of a kind's jobs, to open or to overlay on the one that is shown.

import { ask, get } from "../api.js";
import { action, el, errorLine, fill } from "../dom.js";
import { moment } from "../format.js";
import { MOST_OVERLAYS, pageAddress } from "./address.js";

const PAGE = 10;
const LONGEST_LIST = 1000;

export function historyCard(kind) {
  const list = el("ul", { class: "runs" });
  const errors = errorLine();
  const more = action("Show more", errors, () => {
    limit = Math.min(4 * limit, LONGEST_LIST);
    return update(...current);
  }, "quiet");
  const element = el("article", { class: "card", hidden: true }, el("h3", {}, "Runs"), list, more, errors);
  let limit = PAGE;
  let current;
  let shown;

  /** `job` is the one on show, if any, and `overlaid` are those drawn with it. */
  async function update(job, overlaid, signal) {
    current = [job, overlaid, signal];
    const page = await ask(get(`${kind.path}?limit=${limit}`));
    const offered = job && kind.drawnWith ? await kind.drawnWith.offered(job) : [];
    if (signal.aborted) return;
    const items = [...page.items, ...offered];
    const jobs = [...items, ...overlaid.filter(({ id }) => !items.some((item) => item.id === id))];
    const overlays = overlaid.map(({ id }) => id);
    element.hidden = !jobs.length;
    more.hidden = limit >= Math.min(page.total, LONGEST_LIST);
    const version = JSON.stringify([job?.id, overlays, jobs.map(({ id, status }) => id + status)]);
    if (version === shown) return;
    shown = version;
    const focused = list.contains(document.activeElement) && document.activeElement.id;
    fill(list, jobs.map((each) => row(kind, each, job, overlays)));
    if (focused) document.getElementById(focused)?.focus();
  }

  return { element, update };
}

function row(kind, job, shown, overlays) {
  const isShown = job.id === shown?.id;
  const link = { id: `open-${job.id}`, href: pageAddress(kind, job.id), "aria-current": isShown && "true" };
  return el("li", { class: "spread" },
    el("div", {},
      el(`/${job.kind}` === kind.path ? "a" : "span", link, job.name ?? kind.title(job)),
      el("p", { class: "hint" }, [moment(job.created_at), job.status, kind.brief(job)].filter(Boolean).join(" · "))),
    isShown ? el("span", { class: "hint" }, "Shown") : shown && overlayBox(kind, job, shown, overlays));
}

function overlayBox(kind, job, shown, overlays) {
  const checked = overlays.includes(job.id);
  if (!checked && kind.axis(job) !== kind.axis(shown)) return el("span", { class: "hint" }, "Other axis");
  const toggled = checked ? overlays.filter((id) => id !== job.id) : [...overlays, job.id];
  const box = el("input", {
    type: "checkbox",
    id: `overlay-${job.id}`,
    "aria-describedby": `open-${job.id}`,
    checked,
    disabled: toggled.length > MOST_OVERLAYS,
    change: () => location.replace(pageAddress(kind, shown.id, toggled)),
  });
  return el("label", { class: "check" }, box, "Overlay");
}
