// Starts the page, and shows the view that the address names: #/view/id?query.

import { loadChoices } from "./choices.js";
import { codesView } from "./codes/view.js";
import { loadCodes } from "./codes/choice.js";
import { decodeView } from "./decode/view.js";
import { el, fill, pause, warnings } from "./dom.js";
import { simulations } from "./jobs/simulations.js";
import { thresholds } from "./jobs/thresholds.js";
import { jobsView } from "./jobs/view.js";

const notice = document.getElementById("notice");
const links = [...document.querySelectorAll("nav a")];
const views = new Map();
let visit = new AbortController();

function route() {
  const [, asked, id, query] = location.hash.match(/^#\/(\w+)(?:\/([\w-]+))?(?:\?(.*))?$/) ?? [];
  const name = views.has(asked) ? asked : "decode";
  for (const [each, view] of views) view.element.hidden = each !== name;
  for (const link of links) link.ariaCurrent = link.dataset.view === name ? "page" : null;
  const current = links.find((link) => link.ariaCurrent);
  // A tab leads back to the job that it last showed.
  if (name === asked && name !== "decode") current.hash = location.hash;
  document.title = `${current.textContent} · ldpc-witness`;
  visit.abort();
  visit = new AbortController();
  views.get(name).show({ id, query: new URLSearchParams(query), signal: visit.signal });
}

/** A browser would leave the page for a dropped file. Where the view takes none, it is taken for a code. */
function onDrag(event) {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dropping", event.type === "dragover");
  if (event.type !== "drop") return;
  const { fileForm } = [...views.values()].find(({ element }) => !element.hidden);
  if (!fileForm) location.hash = "#/codes";
  (fileForm ?? views.get("codes").fileForm).drop(event.dataTransfer.files);
}

async function untilServerIsWarm() {
  while ((await (await fetch("health")).json()).api === "starting") {
    fill(notice, warnings(["The server is compiling its decoders. The page will start by itself."]));
    await pause(1);
  }
}

async function start() {
  try {
    await untilServerIsWarm();
    await loadChoices();
    await loadCodes();
  } catch (error) {
    const again = el("button", { click: start }, "Try again");
    fill(notice, el("p", { class: "warning spread" }, `The page cannot start: ${error.message}`, again));
    return;
  }
  fill(notice);
  views.set("decode", decodeView()).set("codes", codesView());
  for (const kind of [simulations, thresholds]) views.set(kind.view, jobsView(kind));
  for (const name of ["dragover", "dragleave", "drop"]) addEventListener(name, onDrag);
  notice.after(...[...views.values()].map((view) => view.element));
  addEventListener("hashchange", route);
  route();
}

start();
