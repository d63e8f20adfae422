// One job: its status, plot and points, and what can be done with it.

import { download, get, post, remove, send, withQuery } from "../api.js";
import { curlBox } from "../curl.js";
import { action, el, errorLine, fill, hint, setText, table, warnings } from "../dom.js";
import { isUnfinished, lookAgain } from "./address.js";
import { plotFigure } from "./plot.js";

/** `reword` puts a message into the words of the view's form, and `load` puts a job's settings into it. */
export function jobPanel(kind, reword, load) {
  const title = el("h3", { tabindex: -1 });
  const status = el("span", { class: "badge", role: "status" });
  const progress = el("progress", { max: 1, "aria-label": "Progress" });
  const [settings, notes, points] = [hint(), el("div"), el("div", { class: "points" })];
  const summary = el("div", { class: "summary" });
  const extras = kind.extras?.();
  const plot = plotFigure(kind.plotDescription);
  const errors = errorLine();
  const curl = curlBox();
  let requests;
  let shown;

  const cancel = action("Cancel", errors, () => send(requests.cancel).then(lookAgain));
  const downloader = (label, name) => action(label, errors, () => download(requests[name]));
  const card = el("article", { class: "card job", hidden: true },
    el("div", { class: "spread" }, title, el("div", { class: "state" }, status, cancel)),
    settings, progress, notes,
    el("div", { class: "findings" }, plot.element, points),
    summary, extras?.element,
    el("div", { class: "actions" },
      el("span", { class: "hint" }, "Download"),
      downloader("CSV", "csv"), downloader("SVG", "svg"), downloader("PNG", "png"),
      action("Load into the form", errors, () => load(shown), "quiet"),
      action("Delete", errors, discard, "quiet danger")),
    errors);

  async function discard() {
    if (!confirm("Delete this run and its results from the server?")) return;
    await send(requests.remove);
    location.replace(`#/${kind.view}`);
  }

  async function update(job, overlaid, signal) {
    if (job.id !== shown?.id) clear();
    requests = requestsOf(kind, job, overlaid);
    showHeading(job);
    if (JSON.stringify(job) !== JSON.stringify(shown)) {
      fill(notes, warnings([job.error, ...job.warnings].filter(Boolean).map(reword)));
      fill(summary, job.summary?.map((sentence) => el("p", {}, sentence)));
      showPoints(job);
    }
    extras?.update(job, overlaid);
    shown = job;
    card.hidden = false;
    curl.show({
      "Submit this job": requests.submit,
      "Get the results so far": requests.poll,
      "Cancel": isUnfinished(job) && requests.cancel,
      "Download the table": requests.csv,
      "Download the plot": requests.svg,
      "Delete": requests.remove,
    });
    const drawn = [job, ...overlaid].map((each) => [each.id, each.ended_at, each.curves ?? each.points]);
    await plot.update(requests.svg, JSON.stringify(drawn), signal);
  }

  function showHeading(job) {
    setText(title, job.name ?? kind.title(job));
    setText(settings, [job.name && kind.title(job), kind.settings(job)].filter(Boolean).join(" · "));
    setText(status, job.status);
    status.dataset.status = job.status;
    progress.value = job.progress;
    cancel.hidden = !isUnfinished(job);
    progress.classList.toggle("over", cancel.hidden);
  }

  /** The table's frame is kept, and with it the focus and how far it is scrolled. */
  function showPoints(job) {
    const fresh = table("Points", kind.columns(job), kind.rows(job));
    if (!points.firstChild) fill(points, fresh, hint());
    else fill(points.firstChild, fresh.firstChild);
    setText(points.lastChild, reword(kind.footnote(job)));
  }

  function clear() {
    card.hidden = true;
    shown = null;
    plot.clear();
    curl.show({});
    setText(errors, "");
  }

  return { card, title, plot: plot.element, curl: curl.element, update, clear };
}

function requestsOf(kind, job, overlaid) {
  const path = `${kind.path}/${job.id}`;
  const file = (name, others) => get(withQuery(`${path}/${name}`, { overlay: others.map(({ id }) => id) }), true);
  return {
    submit: post(kind.path, { ...(job.name && { name: job.name }), ...job.request }),
    poll: get(path),
    cancel: post(`${path}/cancel`),
    remove: remove(path),
    csv: file("results.csv", overlaid.filter((other) => kind.csvHoldsOverlays && other.kind === job.kind)),
    svg: file("plot.svg", overlaid),
    png: file("plot.png", overlaid),
  };
}
