// The view of one kind of job: submit one, and follow the one that the address names.

import { ask, get, post } from "../api.js";
import { columns, el, errorLine, holdFocus, pause, reveal, setText } from "../dom.js";
import { MOST_OVERLAYS, isUnfinished, pageAddress } from "./address.js";
import { historyCard } from "./history.js";
import { jobPanel } from "./panel.js";

const POLL_SECONDS = { least: 0.4, most: 3 };

/** `kind` is what simulations.js or thresholds.js exports. */
export function jobsView(kind) {
  const { form, load } = kind.form(submit);
  const panel = jobPanel(kind, (message) => form.reword(message), async (job) => {
    await load(job);
    reveal(form.element);
    form.button.focus({ preventScroll: true });
  });
  const history = historyCard(kind);
  const errors = errorLine();
  const invite = el("button", { class: "primary", click: () => form.run(true) }, "Run with these settings");
  const invitation = el("div", { class: "card empty" }, el("p", {}, kind.invitation), invite);
  const element = columns(kind.heading, kind.purpose, form.element,
    [errors, invitation, panel.card, history.element, panel.curl]);
  /** The run on show, and then its overlays. */
  let shown = [];

  async function submit(request) {
    const job = await ask(post(kind.path, request));
    // A name is one run's, and would be a false label for the next.
    form.set({ name: "" });
    location.hash = pageAddress(kind, job.id);
  }

  /** Whether a job is under way. */
  async function refresh(id, overlays, signal) {
    const look = (each, paths) => find(paths, each, shown.find((old) => old.id === each));
    const paths = [kind.path, kind.drawnWith?.path].filter(Boolean);
    const lookups = [id && look(id, [kind.path]), ...overlays.map((each) => look(each, paths))];
    const [job, ...others] = await Promise.all(lookups);
    if (signal.aborted) return false;
    const isNew = job && job.id !== shown[0]?.id;
    shown = job ? [job, ...others.filter(Boolean)] : [];
    const restoreFocus = holdFocus(element.lastChild);
    invitation.hidden = Boolean(job);
    const drawn = job ? panel.update(job, shown.slice(1), signal) : panel.clear();
    restoreFocus(job ? panel.title : invite);
    if (isNew) reveal(panel.card, panel.plot);
    await Promise.all([drawn, history.update(job, shown.slice(1), signal)]);
    if (!signal.aborted) setText(errors, id && !job ? "There is no such run. It may have been deleted." : "");
    return shown.some(isUnfinished);
  }

  /** It never stops looking, since a run may be cancelled or continued from elsewhere. */
  async function show({ id, query, signal }) {
    const overlays = query.getAll("overlay").filter((each) => /^\w+$/.test(each)).slice(0, MOST_OVERLAYS);
    // Drawing takes the server's time from the job, so a long one is looked at less often.
    for (let wait = POLL_SECONDS.least; !signal.aborted; wait = Math.min(1.1 * wait, POLL_SECONDS.most)) {
      try {
        if (!document.hidden && !(await refresh(id, overlays, signal))) wait = POLL_SECONDS.most;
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

/** The job under one of these paths, or null. The results of one that has ended are fetched only once. */
async function find(paths, id, old) {
  for (const path of old ? [`/${old.kind}`] : paths) {
    try {
      const isSame = old?.ended_at && (await ask(get(`${path}/${id}?results=false`))).ended_at === old.ended_at;
      return isSame ? old : await ask(get(`${path}/${id}`));
    } catch (error) {
      if (error.status !== 404) throw error;
    }
  }
  return null;
}
