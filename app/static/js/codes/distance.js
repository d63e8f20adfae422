// A code's minimum distance, which a job bounds from both sides.

import { ask, get, post, send } from "../api.js";
import { action, el, errorLine, hint, pause, saveLines, setText } from "../dom.js";
import { field } from "../field.js";
import { Form } from "../form.js";
import { isUnfinished } from "../jobs/address.js";
import { number } from "../numbers.js";
import { codeName, reference } from "./choice.js";

const PATH = "/distances";

/** It opens on the code's latest search, if there has been one. */
export function distanceCard(code) {
  const [finding, errors] = [el("p", { role: "status" }), errorLine()];
  let job = null;
  const cancel = action("Cancel", errors, () => {
    form.button.focus();
    return send(post(`${PATH}/${job.id}/cancel`));
  });
  const saveWord = action("Download the codeword", errors, () =>
    saveLines([job.word.join(" ")], `${codeName(code)}-lightest.txt`));
  const actions = el("div", { class: "actions", hidden: true }, cancel, saveWord);
  const form = new Form({
    fields: [field("max_seconds", "Seconds to search", { value: 20, read: number, half: true })],
    button: "Find the distance",
    primary: false,
    async submit(options) {
      if (job && isUnfinished(job)) await send(post(`${PATH}/${job.id}/cancel`));
      follow(await ask(post(PATH, { code: reference(code), ...options })));
    },
  });
  form.element.classList.add("inline");
  const card = el("article", { class: "card distance" },
    el("h4", {}, "Minimum distance"),
    hint("The fewest ones that a codeword other than zero sends. Both bounds are proven."),
    finding, form.element, actions, errors);

  async function follow({ id }) {
    job = { id, status: "queued" };
    while (job.id === id && isUnfinished(job) && card.isConnected) {
      const found = await ask(get(`${PATH}/${id}`)).catch((error) => setText(errors, error.message));
      if (!found || job.id !== id) return;
      job = found;
      setText(finding, describe(job));
      [actions.hidden, cancel.hidden, saveWord.hidden] = [false, !isUnfinished(job), !job.word];
      await pause(0.5);
    }
  }

  ask(get(`${PATH}?limit=100`)).then(({ items }) => {
    const latest = items.find((each) => each.code.id === code.id);
    if (latest && !job) follow(latest);
  }, (error) => setText(errors, error.message));
  return card;
}

function describe(job) {
  const { proven, at_least, at_most, error, progress } = job;
  if (error || proven) return error ?? `The minimum distance is ${at_most}.`;
  const bounds = `The minimum distance is at least ${at_least}${at_most === null ? "" : ` and at most ${at_most}`}.`;
  const more = isUnfinished(job) ? `Searching: ${Math.floor(100 * progress)}%.` : "A longer search may narrow that.";
  return `${bounds} ${more}`;
}
