// The view of one kind of job: submit one, and follow the one that the address names.

import { ask, get, post } from "../api.js";
import { columns, el, errorLine, pause, reveal, setText } from "../dom.js";
import { MOST_OVERLAYS, isUnfinished, pageAddress } from "./address.js";
import { historyCard } from "./history.js";
import { jobPanel } from "./panel.js";

const POLL_SECONDS = { least: 0.4, most: 3 };

/** `kind` is what simulations.js or thresholds.js exports. */
export function jobsView(kind) {
  const { form, load } = kind.form(submit);
  const panel = jobPanel(kind, (job) => {
    load(job);
    reveal(form.element);
    form.button.focus({ preventScroll: true });
  });
  const history = historyCard(kind);
  const errors = errorLine();
  const invitation = el("div", { class: "card empty" },
    el("p", {}, kind.invitation),
    el("button", { class: "primary", click: () => form.element.requestSubmit() }, "Run with these settings"));
  const element = columns(kind.heading, kind.purpose, form.element,
    [errors, invitation, panel.card, history.element, panel.curl]);

  async function submit(request) {
    const job = await ask(post(kind.path, request));
    location.hash = pageAddress(kind, job.id);
    reveal(element.lastChild);
  }

  /** Whether there is more to come. */
  async function refresh(id, overlays, signal) {
    const [job, ...others] = await Promise.all([id, ...overlays].map((each) => each && find(kind, each)));
    if (signal.aborted) return false;
    const overlaid = job ? others.filter(Boolean) : [];
    invitation.hidden = Boolean(job);
    if (!job) panel.clear();
    await Promise.all([job && panel.update(job, overlaid, signal), history.update(job, overlaid, signal)]);
    if (!signal.aborted) setText(errors, id && !job ? "There is no such run. It may have been deleted." : "");
    return Boolean(job) && [job, ...overlaid].some(isUnfinished);
  }

  async function show({ id, query, signal }) {
    const overlays = query.getAll("overlay").filter((each) => /^\w+$/.test(each)).slice(0, MOST_OVERLAYS);
    if (id) invitation.hidden = true;
    // Drawing takes the server's time from the job, so a long one is looked at less often.
    for (let wait = POLL_SECONDS.least; !signal.aborted; wait = Math.min(1.1 * wait, POLL_SECONDS.most)) {
      try {
        if (!document.hidden && !(await refresh(id, overlays, signal))) return;
      } catch (error) {
        const mayPass = !error.status || error.status === 429 || error.status >= 500;
        if (!signal.aborted) setText(errors, mayPass ? `${error.message} (Still trying.)` : error.message);
        if (!mayPass) return;
      }
      await pause(wait);
    }
  }

  return { element, show };
}

async function find(kind, id) {
  try {
    return await ask(get(`${kind.path}/${id}`));
  } catch (error) {
    if (error.status === 404) return null;
    throw error;
  }
}
